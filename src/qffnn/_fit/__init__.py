"""What the classifier does around a fit: it warns of a failure to learn, and recognises its data."""
