"""What every equation offers. A curve has constants, and knows nothing of data."""
