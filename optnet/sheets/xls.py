"""The marks of an xls workbook. Its 65,536 rows of 256 cells are within the limits."""

import io

from optnet.sheets.marks import Gap, Marks, is_percent_format


class Xls:
    def __init__(self, data: bytes):
        import xlrd

        self._book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            # Some programs overlap their streams, which does no harm to the cells.
            ignore_workbook_corruption=True,
        )
        formats = self._book.format_map
        percent = {key for key in formats if is_percent_format(formats[key].format_str or "")}
        self._percent_styles = {
            at for at, style in enumerate(self._book.xf_list) if style.format_key in percent
        }

    def marks(self, position: int, name: str) -> Marks:
        from xlrd import XL_CELL_ERROR, XL_CELL_NUMBER, error_text_from_code

        found = Marks([], [])
        for row, cells in enumerate(self._book.sheet_by_name(name).get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == XL_CELL_ERROR:
                    found.gaps.append(Gap(row, column, error_text_from_code[cell.value]))
                elif cell.ctype == XL_CELL_NUMBER and cell.xf_index in self._percent_styles:
                    found.percentages.append((row, column))
        return found
