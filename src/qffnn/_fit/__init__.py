"""Around a fit of the classifier: warning of a failure to learn, and recognising its data."""
