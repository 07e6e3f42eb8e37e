"""The one reader of what people save. An importer says what a layout means, and parses nothing.

| to                                             | use                                       |
|------------------------------------------------|-------------------------------------------|
| open a CSV file, a zip of them or a workbook   | `opening.book.Book`                       |
| find the headings, a column, and the rows      | `headings`                                |
| tell a cell with no figure                     | `blanks`                                  |
| read a number, or a whole column of them       | `table.Table.number`, `columns.numbers`   |
| read a unit, alone, in a heading or in a cell  | `units`                                   |
| read a year, a date or a time                  | `dates`                                   |
| read a fuel                                    | `fuels`                                   |
| read a table against a schema                  | `layout/`                                 |
"""
