"""What a picture consists of: plain arrays and labels, free of Qt.

The screen, a saved figure and a movie all draw the same `Scene`, so they cannot disagree.
"""
