"""Name an animal's nuclei from an atlas of other animals."""
