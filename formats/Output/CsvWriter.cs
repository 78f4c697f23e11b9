using System.Text;
using System.Text.RegularExpressions;
using nietras.SeparatedValues;

namespace Rumbo.Formats.Output;

/// <summary>Writes rows as CSV in which no cell is a formula.</summary>
internal static partial class CsvWriter
{
    /// <summary>A row may be shorter than the first. A cell is text, a number, or null.</summary>
    public static void Write(IEnumerable<object?[]> rows, Stream output)
    {
        using var text = new StringWriter { NewLine = "\r\n" };
        using (SepWriter writer =
            Sep.New(',').Writer(options => options with { WriteHeader = false, Escape = true }).To(text, leaveOpen: true))
        {
            int width = 0;
            foreach (object?[] cells in rows)
            {
                using SepWriter.Row row = writer.NewRow();
                width = Math.Max(width, cells.Length);
                for (int column = 0; column < width; column++) row[column].Set(Cell(cells.ElementAtOrDefault(column)));
            }
        }
        string whole = text.ToString();
        // Without the mark, Excel takes UTF-8 for a legacy code page. Some other readers trip on it, so plain ASCII goes without.
        if (!Ascii.IsValid(whole)) output.Write(Encoding.UTF8.Preamble);
        output.Write(Encoding.UTF8.GetBytes(whole));
    }

    /// <summary>
    /// With an apostrophe before whatever a spreadsheet would run: at the start, and wherever one that expects another separator
    /// would begin a cell.
    /// </summary>
    public static string Inert(string text) => FormulaStart().Replace(text.Replace('\0', '\ufffd'), "$1'");

    private static string Cell(object? value) => value switch
    {
        string text => Inert(text),
        double number => double.IsFinite(number) ? $"{number + 0:G15}" : "",
        _ => $"{value}",
    };

    [GeneratedRegex(@"(^|[;\t\r\n])(?=[ '""\u00a0]*[-=+@\t\r＝＋－＠])")]
    private static partial Regex FormulaStart();
}

/// <summary>The columns that say where a row's place is: two, or none if the problem has no coordinates.</summary>
internal sealed class CoordinateColumns(IEnumerable<Location?> places)
{
    public object?[] Header { get; } =
        places.FirstOrDefault(at => at.HasCoordinates()) is not { } known ? [] : known.IsFlat() ? ["x", "y"] : ["latitude", "longitude"];

    public object?[] Of(Location? at) =>
        Header.Length == 0 ? [] : at.IsFlat() ? [at!.X, at.Y] : at.IsOnSphere() ? [at!.Latitude, at.Longitude] : [null, null];
}
