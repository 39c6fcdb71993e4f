"""The methods that planners commonly use. Both choose among each pair's five shortest routes."""
