"""The window. Everything here runs on the GUI thread unless its docstring says otherwise."""
