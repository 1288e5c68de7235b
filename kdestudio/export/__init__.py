"""Results for other programs, and the writing of files. Free of Qt."""
