"""Around a fit of the classifier: warning of a failure to learn, and resuming on the same data."""
