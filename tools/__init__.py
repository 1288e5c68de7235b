"""Scripts that remake the pictures kept in the repository."""
