"""The German publications: their figures, tables and wording, and the two engines that render them."""
