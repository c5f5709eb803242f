"""What is known of features and genes: annotation tables, packages, symbols and gene sets."""
