"""What all the mathematics shares: specimens, the recipe and its options, errors and warnings."""
