"""reports/retrieval.md: finding pictures by their EEG on the twin, and one check on a real person."""
