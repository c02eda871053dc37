"""What the ``qffnn`` command does."""
