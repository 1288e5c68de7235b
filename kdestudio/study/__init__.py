"""From a table and the user's choices to a Scene. Free of Qt; runs on the worker thread."""
