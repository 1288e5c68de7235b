"""The dialogs. None blocks: each is opened, and acts on the session when it is accepted."""
