"""From equations to instruction tapes."""
