using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Roads;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Distribution;

/// <summary>
/// Reads the table of lanes into a problem that already has its plants, centres and fleets. The costs can be in one
/// column for each fleet, in one row for each fleet, or in a single column that applies to all fleets.
/// </summary>
internal sealed class LaneReader(Table table, DistributionProblem problem)
{
    private static readonly Field PlantField = new(
        "plant",
        "plantid planta | from origin origen | fabrica usine werk origem origine source desde de von",
        IsNumeric: false
    );
    private static readonly Field CentreField = new(
        "centre",
        "centreid center centerid centro | to destination destino | zentrum filiale ziel hasta para vers nach",
        IsNumeric: false
    );
    private static readonly Field FleetField = new("fleet", "fleetid flota | frota flotte fuhrpark", IsNumeric: false);
    private static readonly Field OutboundTimeField = new(
        "outboundTime",
        "outbound ida | time traveltime duration hours minutes tiempo "
            + "| aller hinfahrt duracion tempo duracao temps duree fahrzeit dauer"
    );
    private static readonly Field ReturnTimeField = new(
        "returnTime",
        "return back vuelta regreso | volta retorno retour ruckfahrt rueckfahrt"
    );
    private static readonly Field CostField = new(
        "cost",
        "costs costo coste price tripcost | custo cout kosten precio preco prix preis"
    );

    private readonly HashSet<string> fleetIds = [.. problem.Fleets.Select(fleet => fleet.Id)];
    private readonly Dictionary<(string Plant, string Centre), (Lane Lane, int FirstRow)> lanes = [];
    private readonly LaneIds plants = new(table, PlantField, [.. problem.Plants.Select(plant => plant.Id)], "plants");
    private readonly LaneIds centres = new(
        table,
        CentreField,
        [.. problem.Centres.Select(centre => centre.Id)],
        "centres"
    );
    private readonly RoadCells cells = new(table);
    private readonly Column centreColumn = table.Require(CentreField);
    private readonly bool hasDistanceCosts = problem.Fleets.Any(fleet => fleet.HasDistanceCost);

    // A lane may leave its time to the roads, or to the speed.
    private readonly Column? outboundTimeColumn = table.Context.HasTravelFlag()
        ? table[OutboundTimeField]
        : table.Require(OutboundTimeField);

    // This column exists only if a lane has one row for each fleet.
    private readonly Column? fleetColumn = table[FleetField];

    public static Schema Schema { get; } =
        new(
            "lanes",
            "lane routes rutas",
            PlantField,
            CentreField,
            FleetField,
            OutboundTimeField,
            ReturnTimeField,
            CostField
        );

    public void Read()
    {
        table.Context.Errors.ThrowIfAny();
        if (fleetColumn is null)
        {
            ReadRowPerLane();
        }
        else
        {
            ReadRowPerFleet();
        }

        cells.Finish();
        ReportOtherPlaces();

        bool hasLaneWithoutCosts = problem.Lanes.Any(lane => lane.Costs.Count == 0);
        string[] fleetsWithoutCost =
        [
            .. problem
                .Fleets.Where(fleet => !(fleet.HasDistanceCost && hasLaneWithoutCosts))
                .Select(fleet => fleet.Id)
                .Where(fleet => !problem.Lanes.Any(lane => lane.Costs.ContainsKey(fleet))),
        ];
        if (fleetsWithoutCost.Length > 0)
        {
            table.Context.AddNote(
                $"No lane has a cost for {MessageText.Quote(fleetsWithoutCost)}, so those vehicles cannot be used."
            );
        }
    }

    /// <summary>Says which lanes were left out. If others are missing, an unknown id may be a misspelt one.</summary>
    private void ReportOtherPlaces()
    {
        string[] otherIds = [.. plants.OtherIds, .. centres.OtherIds];
        if (otherIds.Length == 0)
        {
            return;
        }

        string message =
            $"{table.Grid.Name} also has lanes for {MessageText.Quote(otherIds)}. "
            + "Those are not in the other tables, so their lanes are left out.";
        if (lanes.Count == (long)problem.Plants.Count * problem.Centres.Count)
        {
            table.Context.AddNote(message);
        }
        else
        {
            table.Context.AddWarning($"{message} If an id is misspelt, correct it.");
        }
    }

    // A blank cost means that the fleet does not serve the lane.
    private void ReadCost(Lane lane, string fleet, Column column, int row)
    {
        if (cells.SkipNoRoadMark(column, row) || column.ReadNonNegative(row) is not double cost)
        {
            return;
        }

        if (lane.Costs.ContainsKey(fleet))
        {
            column.AddError(row, $"is a second cost for {MessageText.Quote(fleet)} on this lane");
        }

        lane.Costs[fleet] = cost;
    }

    private void ReadRowPerLane()
    {
        table.CheckRowLimit(DistributionProblem.Descriptor, DistributionProblem.LanesFieldNumber);
        List<(string Fleet, Column Column)> costColumns = FindCostColumns();
        foreach (int row in table.Rows)
        {
            if (ReadLane(row, mayRepeat: false) is not { } lane)
            {
                continue;
            }

            foreach ((string fleet, Column column) in costColumns)
            {
                ReadCost(lane, fleet, column, row);
            }
        }
    }

    private void ReadRowPerFleet()
    {
        var fleets = new LaneIds(table, FleetField, [.. fleetIds], "fleets", allowsOthers: false);
        foreach (int row in table.Rows)
        {
            if (ReadLane(row, mayRepeat: true) is not { } lane)
            {
                continue;
            }

            if (fleets.FindId(row) is { } fleet)
            {
                ReadCost(lane, fleet, table.Require(CostField), row);
            }
        }
    }

    /// <summary>
    /// Returns a row's lane, and adds it to the problem if it is new. If the row repeats a lane and may not, or gives
    /// it different times, this records an error and returns null. A row that is left out gives null too.
    /// </summary>
    private Lane? ReadLane(int row, bool mayRepeat)
    {
        if (
            plants.FindId(row) is not { } plant
            || centres.FindId(row) is not { } centre
            || (outboundTimeColumn is not null && cells.SkipNoRoadMark(outboundTimeColumn, row))
        )
        {
            return null;
        }

        var lane = new Lane { Plant = plant, Centre = centre };
        Column? timeColumn = table.Context.HasTravelFlag() ? outboundTimeColumn : outboundTimeColumn?.RequireValue(row);
        if (timeColumn?.ReadDuration(row) is double outboundTime)
        {
            lane.OutboundTime = outboundTime;
        }

        if (table[ReturnTimeField]?.ReadDuration(row) is double returnTime)
        {
            lane.ReturnTime = returnTime;
        }

        if (lanes.TryAdd((lane.Plant, lane.Centre), (lane, row)))
        {
            problem.Lanes.Add(lane);
            return lane;
        }

        (Lane earlierLane, int firstRow) = lanes[(lane.Plant, lane.Centre)];
        bool hasSameTimes = earlierLane.OutboundTime == lane.OutboundTime && earlierLane.ReturnTime == lane.ReturnTime;
        if (mayRepeat && hasSameTimes)
        {
            return earlierLane;
        }

        string detail = mayRepeat ? ", with different times" : "";
        centreColumn.AddError(row, $"repeats the lane of row {table.Grid.GetRowNumber(firstRow)}{detail}");
        return null;
    }

    /// <summary>
    /// Finds each fleet's column of costs. Its header is the fleet's id, alone or with a word for cost.
    /// </summary>
    private List<(string Fleet, Column Column)> FindCostColumns()
    {
        List<(string Fleet, Column Column)> columns = [];
        foreach (Column column in table.UnusedColumns.ToArray())
        {
            string? fleet = FindFleet(column.Header.Text) ?? FindFleet(column.Header.FindQualifier(CostField));
            if (fleet is null)
            {
                continue;
            }

            column.UsedAs = $"cost of {fleet}";
            column.IsNumeric = true;
            columns.Add((fleet, column));
        }

        if (table[CostField] is not { } sharedColumn)
        {
            return columns.Count > 0 || hasDistanceCosts
                ? columns
                : throw table.CreateMissingColumnError("cost, nor for any fleet's cost", "a header such as cost_FLEET");
        }

        if (columns.Count > 0)
        {
            throw ValidationErrors.CreateException(
                sharedColumn.DescribeCell(table.HeaderRow),
                "cannot be used together with columns for single fleets; ignore it with --column lanes.cost="
            );
        }

        return [.. fleetIds.Select(fleet => (fleet, sharedColumn))];
    }

    /// <summary>Returns the fleet with this id, or else the only one that differs just in case or the like.</summary>
    private string? FindFleet(string? name)
    {
        if (name is null || fleetIds.Contains(name))
        {
            return name;
        }

        string key = Header.ToKey(name);
        string[] matches = [.. fleetIds.Where(fleet => Header.ToKey(fleet) == key)];
        return matches.Length == 1 ? matches[0] : null;
    }
}
