using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Roads;

/// <summary>A table with one road in each row.</summary>
internal sealed class RoadList : RoadTable
{
    public static readonly Field From = new(
        "from",
        "fromid origin originid source sourceid origen desde | site siteid facility facilityid "
            + "| fromnode fromstop fromlocation fromname fromzone fromzip originname originzone "
            + "inputid idorigen origem idorigem origine depart von quelle startort sitio standort | de start",
        IsNumeric: false
    );

    public static readonly Field To = new(
        "to",
        "toid destination destinationid dest target destino hasta | point pointid customer customerid "
            + "| tonode tostop tolocation toname tozone tozip destinationname destinationzone destid "
            + "targetid iddestino "
            + "para ate vers arrivee nach ziel zielort punto ponto punkt cliente client kunde | a end bis",
        IsNumeric: false
    );

    public static readonly Field Distance = new(
        "distance",
        "dist distancia length km kilometres kilometers metres meters miles | cost "
            + "| roaddistance drivingdistance totaldistance totallength totalkilometers totalmiles "
            + "totalcost kilometros quilometros metros longueur entfernung distanz strecke kilometer"
    );

    public static readonly Field Duration = new(
        "duration",
        "time traveltime drivetime drivingtime duracion tiempo hours minutes seconds "
            + "| totaltime totaltraveltime totalminutes tiempodeviaje minutos tempo tempodeviagem duracao duree temps "
            + "tempsdetrajet tempsdeparcours dauer zeit fahrzeit fahrtzeit reisezeit minuten"
    );

    private const int SampleRows = 2000;

    private readonly Column fromColumn;
    private readonly Column toColumn;
    private readonly ColumnLabels origins;
    private readonly ColumnLabels destinations;

    public RoadList(Table table)
        : base(table)
    {
        fromColumn = table.Require(From);
        toColumn = table.Require(To);
        if (!table.Has(Distance) && !table.Has(Duration))
        {
            table.Require(table.Schema == RoadReader.Distances ? Distance : Duration);
        }

        origins = new ColumnLabels(fromColumn, table.Rows);
        destinations = new ColumnLabels(toColumn, table.Rows);
        table.Context.Errors.ThrowIfAny();
    }

    public override IReadOnlyList<string> Origins => origins.Texts;

    public override IReadOnlyList<string> Destinations => destinations.Texts;

    /// <summary>
    /// Whether a grid has the headers of a list of roads, and places that occur in several roads. A list of stops may
    /// have the headers from, to and duration too, but it has ids, coordinates or clock times.
    /// </summary>
    public static bool IsPlainlyList(Grid grid)
    {
        Header[] headers = ReadHeaders(grid, out int headerRow);
        int from = Array.FindIndex(headers, From.Matches);
        int to = Array.FindIndex(headers, To.Matches);
        bool hasDistances = headers.Any(Distance.Matches);
        bool hasCoordinates = CommonFields.Coordinates.Any(field => headers.Any(field.Matches));
        bool hasIds = headers.Any(CommonFields.CreateId("stop", "customer").Matches) && !hasDistances;
        if (from < 0 || to < 0 || hasCoordinates || hasIds || !(hasDistances || headers.Any(Duration.Matches)))
        {
            return false;
        }

        string[] ends =
        [
            .. Enumerable
                .Range(headerRow + 1, Math.Min(grid.RowCount - headerRow - 1, SampleRows))
                .SelectMany(row => new[] { grid[row, from].ToString(), grid[row, to].ToString() }),
        ];
        return ends.Distinct().Count() < ends.Length
            && !ends.Any(end => end.Contains(':') && ClockTime.ParseHours(end) is not null);
    }

    /// <summary>Returns the row near the top that has the most headers of a list of roads.</summary>
    public static Header[] ReadHeaders(Grid grid, out int headerRow)
    {
        const int MaxWidth = 100;
        Field[] fields = [From, To, Distance, Duration];
        bool IsKnown(Header header) => fields.Any(field => field.Matches(header));
        bool IsHeader(string text) => text.Any(char.IsLetter) && IsKnown(new Header(text));

        int row = Table.FindHeaderRow(grid, IsHeader).Row;
        headerRow = row;
        return
        [
            .. Enumerable
                .Range(0, Math.Min(grid.GetWidth(row), MaxWidth))
                .Select(column => new Header(grid[row, column].ToString())),
        ];
    }

    public override string DescribeLabel(int label, bool isOrigin) =>
        isOrigin
            ? fromColumn.DescribeCell(origins.FirstRows[label])
            : toColumn.DescribeCell(destinations.FirstRows[label]);

    /// <summary>
    /// Whether the rows with unknown labels may have been needed. A label that occurs just once is probably misspelt,
    /// and a list that lacks many roads may be a network, whose other places are junctions.
    /// </summary>
    public bool MayHaveLostRoads(RoadEnds ends, MatrixIndex places)
    {
        Dictionary<string, int> unknownCounts = [];
        long keptCount = 0;
        for (int position = 0; position < Table.Rows.Length; position++)
        {
            bool hasOrigin = IsKnown(origins, ends.Origins, position);
            bool hasDestination = IsKnown(destinations, ends.Destinations, position);
            keptCount += hasOrigin && hasDestination ? 1 : 0;
        }

        long primaryCount = Enumerable.Range(0, places.Count).Count(places.IsPrimary);
        bool isSparse = !places.Lists.IsBipartite && keptCount < primaryCount * (primaryCount - 1) / 2;
        return isSparse || unknownCounts.ContainsValue(1);

        bool IsKnown(ColumnLabels labels, int[] indexes, int position)
        {
            int label = labels.PositionsByRow[position];
            if (indexes[label] == IdMatcher.Unknown)
            {
                unknownCounts[labels.Texts[label]] = unknownCounts.GetValueOrDefault(labels.Texts[label]) + 1;
            }

            return indexes[label] != IdMatcher.Unknown;
        }
    }

    public override void Read(RoadEnds ends, MatrixIndex places, Travel travel)
    {
        int[] starts = Array.ConvertAll(origins.PositionsByRow, label => ends.Origins[label]);
        int[] finishes = Array.ConvertAll(destinations.PositionsByRow, label => ends.Destinations[label]);
        if (ends.IsReversed)
        {
            (starts, finishes) = (finishes, starts);
        }

        if (Table[Distance] is { } distances)
        {
            Store(travel, isDistance: true, ReadColumn(distances, isDistance: true, starts, finishes, places));
        }

        if (Table[Duration] is { } durations)
        {
            Store(travel, isDistance: false, ReadColumn(durations, isDistance: false, starts, finishes, places));
        }
    }

    /// <summary>Builds a matrix from one column, given the two ends of the road in each data row.</summary>
    private MatrixRow[] ReadColumn(Column column, bool isDistance, int[] starts, int[] finishes, MatrixIndex places)
    {
        var builder = new MatrixBuilder(places, Table.Grid.Name, Table.Context);
        var cells = new RoadCells(Table);
        List<int> blankRows = [];
        int[] tableRows = Table.Rows;
        for (int position = 0; position < tableRows.Length; position++)
        {
            int row = tableRows[position];
            if (starts[position] == IdMatcher.Unknown || finishes[position] == IdMatcher.Unknown)
            {
                continue;
            }

            bool isLoop = starts[position] == finishes[position];
            if (cells.Read(column, row, isDistance, isLoop) is double value)
            {
                builder.AddRoad(starts[position], finishes[position], value);
            }
            else if (column.IsBlank(row) && !isLoop)
            {
                blankRows.Add(row);
            }
        }

        cells.Finish();
        if (blankRows.Count > 0)
        {
            Table.Context.AddWarning(
                $"{column.DescribeCell(blankRows[0])} is blank, which is read as no road ({blankRows.Count} in all). "
                    + "If that is meant, write Infinity or leave out the row."
            );
        }

        return builder.Build(ReportConflict);

        void ReportConflict(int from, int to)
        {
            int[] rows = [.. Table.Rows.Where((_, position) => starts[position] == from && finishes[position] == to)];
            string firstRow = $"{Table.Grid.RowNoun} {Table.Grid.GetRowNumber(rows[0])}";
            column.AddError(rows[^1], $"is a different value for the road in {firstRow}");
            Table.Context.Errors.ThrowIfAny();
        }
    }
}
