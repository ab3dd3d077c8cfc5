"""What every part uses: errors, atomic files, units and progress."""
