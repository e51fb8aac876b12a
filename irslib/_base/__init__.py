"""What every other part leans on. It knows nothing of surfaces or codebooks."""
