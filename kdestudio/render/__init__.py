"""Drawing a Scene with QPainter and OpenGL, on any thread, for the screen or for a file."""
