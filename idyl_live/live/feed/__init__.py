"""What a live run tells editors and the stage page, and what it takes from them."""
