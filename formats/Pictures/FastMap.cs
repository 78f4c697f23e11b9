namespace Rumbo.Formats.Pictures;

/// <summary>Sketches places from their distances to four far-flung ones (Faloutsos and Lin 1995).</summary>
internal static class FastMap
{
    /// <summary>A spot for each of the rows. Null if a road that it needs is missing.</summary>
    public static Spot[]? Sketch(int[] rows, IList<MatrixRow> matrix)
    {
        if (rows.Length < 3 || rows.Any(row => (uint)row >= matrix.Count || matrix[row].Values.Count != matrix.Count)) return null;
        double Road(int from, int to) =>
            matrix[rows[from]] is var row && (row.Columns.Count == 0 ? rows[to] : row.Columns.IndexOf(rows[to])) is >= 0 and int entry
                && entry < row.Values.Count
                ? row.Values[entry] : double.PositiveInfinity;
        (var along, var across) = (new double[rows.Length], new double[rows.Length]);
        foreach (double[] axis in (double[][])[along, across])
        {
            // Squares of what the first axis leaves unexplained.
            double[] From(int pivot) => [.. rows.Select((_, other) => other == pivot ? 0
                : Math.Max(0, Math.Pow(Math.Min(Road(pivot, other), Road(other, pivot)), 2) - Math.Pow(along[pivot] - along[other], 2)))];
            static int Farthest(double[] squares) => squares.Index().MaxBy(it => it.Item).Index;
            double[] one = From(Farthest(From(0))), other = From(Farthest(one));
            double length = Math.Sqrt(one.Max());
            for (int place = 0; place < rows.Length && length > 0; place++)
            {
                axis[place] = (one[place] + (length * length) - other[place]) / (2 * length);
            }
        }
        return along.Concat(across).All(double.IsFinite) && along.Any(it => it != 0)
            ? [.. along.Zip(across, (x, y) => new Spot(x, y))]
            : null;
    }
}
