"""Quick lower bounds for jobs of any kind, each with its certificate."""
