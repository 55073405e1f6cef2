"""The plots of results, in English, and the style that they share with the publication."""
