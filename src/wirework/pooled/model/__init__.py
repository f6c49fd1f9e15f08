"""What was labelled, measured, known and estimated: the types that the rest of the route shares."""
