using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Rumbo.Common;

namespace Rumbo.Formats.Tables;

/// <summary>How the file stored a cell, which decides how its text is parsed.</summary>
internal enum CellKind : byte
{
    /// <summary>Text as somebody typed it. A number in it may have a decimal point or a decimal comma.</summary>
    Text,

    /// <summary>A value that the file stores as a number. Its text always has a decimal point.</summary>
    Number,

    /// <summary>A date, or the error value of a formula. No field accepts these.</summary>
    DateOrError,
}

/// <summary>
/// The cells of one sheet as text, whatever format they came from. Blank rows are left out, so the index of a row can
/// differ from the number that the user sees. All cells share one character buffer, because there may be millions.
/// </summary>
/// <param name="name">The name of the file, and of the sheet if there is one, for messages.</param>
/// <param name="limits">The limits on the number of cells and on the length of their text.</param>
/// <param name="capacity">The expected number of characters.</param>
internal sealed class Grid(string name, Limits limits, int capacity = 256)
{
    // Cell i is buffer[cellStarts[i]..cellStarts[i + 1]], and row r has the cells rowStarts[r]..rowStarts[r + 1].
    private readonly List<int> cellStarts = [0];
    private readonly List<int> rowStarts = [0];
    private readonly List<CellKind> cellKinds = [];
    private readonly List<int> rowNumbers = [];
    private char[] buffer = GC.AllocateUninitializedArray<char>(capacity);
    private bool isCurrentRowBlank = true;

    public string Name => name;

    /// <summary>The separator, if the grid came from delimited text. There, a stray one shifts later cells.</summary>
    public char? Separator { get; init; }

    /// <summary>What messages call a row of this file.</summary>
    public string RowNoun { get; init; } = "row";

    public int RowCount => rowNumbers.Count;

    /// <summary>The text of a cell, trimmed. A column past the end of the row gives an empty cell.</summary>
    public ReadOnlySpan<char> this[int row, int column] => Trim(GetUntrimmed(row, column));

    /// <summary>Removes white space and invisible characters from both ends of a cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<char> Trim(ReadOnlySpan<char> cell)
    {
        // Nearly every cell starts and ends with a visible ASCII character.
        return cell is [> ' ' and <= '~', .., > ' ' and <= '~'] ? cell : TrimInvisible(cell);
    }

    public static InvalidInputException CreateTooManyCellsError(string path, Limits limits) =>
        ValidationErrors.CreateException(path, $"the number of its cells is {limits.TableCells.ExceededText}");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<char> GetUntrimmed(int row, int column)
    {
        ReadOnlySpan<int> rows = CollectionsMarshal.AsSpan(rowStarts);
        int cell = rows[row] + column;
        if (cell >= rows[row + 1])
        {
            return [];
        }

        ReadOnlySpan<int> cells = CollectionsMarshal.AsSpan(cellStarts);
        return buffer.AsSpan(cells[cell], cells[cell + 1] - cells[cell]);
    }

    public CellKind GetKind(int row, int column) =>
        column < GetWidth(row) ? cellKinds[rowStarts[row] + column] : CellKind.Text;

    /// <summary>Returns the number of cells in a row.</summary>
    public int GetWidth(int row) => rowStarts[row + 1] - rowStarts[row];

    /// <summary>Returns the number that a spreadsheet would show for a row.</summary>
    public int GetRowNumber(int row) => rowNumbers[row];

    /// <summary>Names a row by its file and number, for a message.</summary>
    public string DescribeRow(int row) => $"{name}: {RowNoun} {GetRowNumber(row)}";

    /// <summary>Makes room for a grid of about this size, so that its lists do not leave copies as they grow.</summary>
    public void Reserve(int rowCount, int cellCount)
    {
        int cells = (int)Math.Min(cellCount, limits.TableCells.Max);
        cellStarts.EnsureCapacity(cells + 1);
        cellKinds.EnsureCapacity(cells);
        rowStarts.EnsureCapacity(Math.Min(rowCount, cells) + 1);
        rowNumbers.EnsureCapacity(Math.Min(rowCount, cells));
    }

    /// <summary>Appends a cell to the current row.</summary>
    public void AddCell(ReadOnlySpan<char> text, CellKind kind = CellKind.Text)
    {
        if (cellKinds.Count >= limits.TableCells.Max)
        {
            throw CreateTooManyCellsError("", limits);
        }

        int start = cellStarts[^1];
        if (text.Length > buffer.Length - start)
        {
            GrowBuffer((long)start + text.Length);
        }

        text.CopyTo(buffer.AsSpan(start));
        cellStarts.Add(start + text.Length);
        cellKinds.Add(kind);
        isCurrentRowBlank = isCurrentRowBlank && Trim(text).IsEmpty;
    }

    /// <summary>Completes the current row, or discards it if all its cells are blank.</summary>
    public void EndRow(int rowNumber)
    {
        if (isCurrentRowBlank)
        {
            int firstCell = rowStarts[^1];
            int cellCount = cellKinds.Count - firstCell;
            cellStarts.RemoveRange(firstCell + 1, cellCount);
            cellKinds.RemoveRange(firstCell, cellCount);
            return;
        }

        isCurrentRowBlank = true;
        rowNumbers.Add(rowNumber);
        rowStarts.Add(cellKinds.Count);
    }

    private static ReadOnlySpan<char> TrimInvisible(ReadOnlySpan<char> cell)
    {
        while (!cell.IsEmpty && IsInvisible(cell[0]))
        {
            cell = cell[1..];
        }

        while (!cell.IsEmpty && IsInvisible(cell[^1]))
        {
            cell = cell[..^1];
        }

        return cell;
    }

    // The three special characters are the zero-width space, the byte order mark and the DOS end-of-file mark.
    private static bool IsInvisible(char character) =>
        char.IsWhiteSpace(character) || character is '\u200b' or '\ufeff' or '\u001a';

    private void GrowBuffer(long requiredLength)
    {
        // A workbook stores a repeated text only once, so even a small file can expand past the limit.
        long maxLength = Math.Min(limits.MessageBytes.Max, Array.MaxLength);
        if (requiredLength > maxLength)
        {
            throw ValidationErrors.CreateException("", $"the length of its text is {limits.MessageBytes.ExceededText}");
        }

        Array.Resize(ref buffer, (int)Math.Min(maxLength, 2 * requiredLength));
    }
}
