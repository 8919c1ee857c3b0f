"""The races against peers, a module for each kind of work."""
