"""The third step: each figure's bias, its corrected value, and the trend."""
