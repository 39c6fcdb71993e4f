"""What programs call: `solve`, `dimension`, `formulate` and `export`."""
