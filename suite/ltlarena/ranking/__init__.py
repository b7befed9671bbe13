"""From stored records to the leaderboard."""
