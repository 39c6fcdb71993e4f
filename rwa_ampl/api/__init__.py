"""What programs call: `solve`, `dimension`, `formulate`, `compare` and `export`."""
