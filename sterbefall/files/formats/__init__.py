"""Opens text files, workbooks and data frames as pages of cells."""
