"""Which markers each synapse carries."""
