using Google.Protobuf.Collections;
using Rumbo.Common;
using Rumbo.Core.Geometry;
using Rumbo.Core.Validation;

namespace Rumbo.Distribution.Model;

/// <summary>Converts a problem message to a <see cref="CheckedProblem"/>, and reports every invalid field.</summary>
internal static class ProblemChecker
{
    /// <summary>Returns null if the problem has errors.</summary>
    public static CheckedProblem? Check(DistributionProblem problem, ValidationContext validation)
    {
        ValidationErrors errors = validation.Errors;
        int errorCountBefore = errors.Count;
        CheckHorizon(problem, errors);

        PlaceField[] plantFields = [.. problem.Plants.Select(CreatePlantField)];
        PlaceField[] centreFields = [.. problem.Centres.Select(CreateCentreField)];
        PlaceField[] fleetFields = [.. problem.Fleets.Select(CreateFleetField)];
        var ids = new IdIndexes(
            PlaceField.IndexById(plantFields, errors),
            PlaceField.IndexById(centreFields, errors),
            PlaceField.IndexById(fleetFields, errors)
        );
        TravelCosts? travel = CheckTravel(problem, [.. plantFields, .. centreFields], validation);

        string[] products = FindDemandedProducts(problem);
        Dictionary<string, int> productById = products
            .Index()
            .ToDictionary(entry => entry.Item, entry => entry.Index, StringComparer.Ordinal);
        foreach ((PlaceField field, Plant plant) in plantFields.Zip(problem.Plants))
        {
            CheckQuantities(field, "inventory", plant.Inventory, errors);
        }

        CheckedCentre[] centres =
        [
            .. centreFields.Zip(problem.Centres, (field, centre) =>
                CheckCentre(field, centre, problem.Periods, productById, errors)
            ),
        ];
        foreach ((PlaceField field, Fleet fleet) in fleetFields.Zip(problem.Fleets))
        {
            CheckFleet(field, fleet, errors);
        }

        Dictionary<(int Plant, int Centre), int> laneByEnds = [];
        CheckedLane[]? lanes =
        [
            .. problem.Lanes.Select((lane, index) => CheckLane(lane, index, ids, laneByEnds, errors)),
        ];
        if (errors.Count > errorCountBefore)
        {
            return null;
        }

        if (travel is not null)
        {
            lanes = LaneBuilder.Build(problem, lanes, travel, validation);
        }

        if (lanes is null || !SizeLimits.Check(problem, products.Length, centres, lanes, validation))
        {
            return null;
        }

        WarnOfHugeCosts(lanes, validation);
        WarnOfOmittedFields(problem, validation);
        return new CheckedProblem
        {
            Periods = problem.Periods,
            PeriodLength = problem.PeriodLength,
            MaxTripsPerPeriod = problem.HasMaxTripsPerPeriod ? problem.MaxTripsPerPeriod : int.MaxValue,
            MaxTripsPerPlan = SizeLimits.GetTripLimit(validation.Limits).Max,
            Products = products,
            Plants = Array.ConvertAll(plantFields, field => field.Id),
            Inventory = ReadInventory(problem, productById),
            Centres = centres,
            Fleets = [.. problem.Fleets],
            Lanes = lanes,
            LaneByEnds = IndexByEnds(lanes),
            ProductById = productById,
            PlantById = ids.Plants,
            CentreById = ids.Centres,
            FleetById = ids.Fleets,
        };
    }

    private static Dictionary<(int Plant, int Centre), int> IndexByEnds(CheckedLane[] lanes) =>
        lanes.Index().ToDictionary(entry => (entry.Item.Plant, entry.Item.Centre), entry => entry.Index);

    private static PlaceField CreatePlantField(Plant plant, int index) =>
        new("problem.plants", index, plant.Id, plant.Location);

    private static PlaceField CreateCentreField(Centre centre, int index) =>
        new("problem.centres", index, centre.Id, centre.Location);

    private static PlaceField CreateFleetField(Fleet fleet, int index) => new("problem.fleets", index, fleet.Id, null);

    /// <summary>Returns null if the locations serve only for drawing, or if they have errors.</summary>
    private static TravelCosts? CheckTravel(
        DistributionProblem problem,
        PlaceField[] places,
        ValidationContext validation
    )
    {
        if (!LaneBuilder.NeedsTravel(problem))
        {
            TravelChecker.CheckOptionalLocations(places, validation.Errors, validation.Warnings);
            return null;
        }

        bool usesTime = problem.Lanes.Count == 0 || problem.Lanes.Any(lane => !lane.HasOutboundTime);
        return TravelChecker.Check(
            problem.Travel ?? new Travel(),
            places,
            usesTime,
            validation.Errors,
            validation.Warnings
        );
    }

    private static void CheckHorizon(DistributionProblem problem, ValidationErrors errors)
    {
        if (problem.Periods < 1)
        {
            errors.Add("problem.periods", $"must be at least 1, not {problem.Periods}");
        }

        if (problem.PeriodLength is not (> 0 and <= TravelChecker.MaxValue))
        {
            errors.Add(
                "problem.periodLength",
                $"must be above 0 and at most {TravelChecker.MaxValue}, not {problem.PeriodLength}"
            );
        }

        if (problem.HasMaxTripsPerPeriod && problem.MaxTripsPerPeriod < 1)
        {
            errors.Add("problem.maxTripsPerPeriod", $"must be at least 1, not {problem.MaxTripsPerPeriod}");
        }
    }

    private static string[] FindDemandedProducts(DistributionProblem problem) =>
        problem
            .Centres.SelectMany(centre => centre.Demand)
            .Where(entry => entry.Value > 0)
            .Select(entry => entry.Key)
            .Distinct()
            .Order(StringComparer.Ordinal)
            .ToArray();

    /// <summary>Builds <see cref="CheckedProblem.Inventory"/>, and ignores products that no centre wants.</summary>
    private static int[] ReadInventory(DistributionProblem problem, Dictionary<string, int> productById)
    {
        var inventory = new int[problem.Plants.Count * productById.Count];
        foreach ((int plantIndex, Plant plant) in problem.Plants.Index())
        {
            foreach ((string name, int units) in plant.Inventory)
            {
                if (productById.TryGetValue(name, out int product))
                {
                    inventory[(plantIndex * productById.Count) + product] = units;
                }
            }
        }

        return inventory;
    }

    private static void CheckQuantities(
        PlaceField field,
        string mapName,
        MapField<string, int> quantities,
        ValidationErrors errors
    )
    {
        foreach ((string product, int units) in quantities)
        {
            if (product.Length == 0)
            {
                field.AddError(errors, MessageText.MapEntryPath(mapName, product), "a product needs a name");
            }

            if (units < 0)
            {
                field.AddError(errors, MessageText.MapEntryPath(mapName, product), $"must be 0 or more, not {units}");
            }
        }
    }

    private static CheckedCentre CheckCentre(
        PlaceField field,
        Centre centre,
        int periods,
        Dictionary<string, int> productById,
        ValidationErrors errors
    )
    {
        CheckQuantities(field, "demand", centre.Demand, errors);
        if (centre.HasDuePeriod && centre.DuePeriod < 1)
        {
            field.AddError(errors, "duePeriod", $"must be at least 1, not {centre.DuePeriod}");
        }

        field.CheckAmount(errors, "unloadTime", centre.UnloadTime);
        (double windowStart, double windowEnd) = field.CheckWindow(errors, centre.Window);

        Quantity[] demand = centre
            .Demand.Where(entry => entry.Value > 0)
            .Select(entry => new Quantity(productById[entry.Key], entry.Value))
            .OrderBy(quantity => quantity.Product)
            .ToArray();
        int duePeriod = centre.HasDuePeriod ? Math.Min(periods, centre.DuePeriod) : periods;
        return new CheckedCentre(centre.Id, demand, duePeriod, windowStart, windowEnd, centre.UnloadTime);
    }

    private static void CheckFleet(PlaceField field, Fleet fleet, ValidationErrors errors)
    {
        if (fleet.Count < 0)
        {
            field.AddError(errors, "count", $"must be 0 or more, not {fleet.Count}");
        }

        if (fleet.Capacity < 1)
        {
            field.AddError(errors, "capacity", $"must be at least 1, not {fleet.Capacity}");
        }

        field.CheckAmount(errors, "distanceCost", fleet.DistanceCost);
    }

    /// <summary>Checks a lane, and adds it to <paramref name="laneByEnds"/>.</summary>
    private static CheckedLane CheckLane(
        Lane lane,
        int index,
        IdIndexes ids,
        Dictionary<(int Plant, int Centre), int> laneByEnds,
        ValidationErrors errors
    )
    {
        var field = new PlaceField("problem.lanes", index, "", null);
        int plant = ResolveId(ids.Plants, "plant", lane.Plant, path: "plant");
        int centre = ResolveId(ids.Centres, "centre", lane.Centre, path: "centre");
        if (plant >= 0 && centre >= 0 && !laneByEnds.TryAdd((plant, centre), index))
        {
            string ends = $"{MessageText.Quote(lane.Plant)} to {MessageText.Quote(lane.Centre)}";
            errors.Add(field.Path, $"repeats problem.lanes[{laneByEnds[(plant, centre)]}], from {ends}");
        }

        field.CheckAmount(errors, "outboundTime", lane.OutboundTime, allowInfinity: true);
        field.CheckAmount(errors, "returnTime", lane.ReturnTime, allowInfinity: true);

        var costs = new List<(int Fleet, double Cost)>(lane.Costs.Count);
        foreach ((string fleetId, double cost) in lane.Costs)
        {
            if (ids.Fleets.TryGetValue(fleetId, out int fleet) && cost is >= 0 and <= TravelChecker.MaxValue)
            {
                costs.Add((fleet, cost));
            }
            else
            {
                // The path is built only for an invalid entry, because a problem can have very many costs.
                string path = MessageText.MapEntryPath("costs", fleetId);
                ResolveId(ids.Fleets, "fleet", fleetId, path);
                field.CheckAmount(errors, path, cost);
            }
        }

        costs.Sort();
        double returnTime = lane.HasReturnTime ? lane.ReturnTime : lane.OutboundTime;
        return new CheckedLane(plant, centre, lane.OutboundTime, returnTime, [.. costs]);

        // Returns -1, and reports an error, if the id is unknown.
        int ResolveId(Dictionary<string, int> indexById, string noun, string id, string path)
        {
            if (indexById.TryGetValue(id, out int position))
            {
                return position;
            }

            field.AddError(
                errors,
                path,
                id.Length == 0 ? "is required" : $"no {noun} has the id {MessageText.Quote(id)}"
            );
            return -1;
        }
    }

    /// <summary>A fleet's count and a lane's time default to 0, which is allowed but seldom intended.</summary>
    private static void WarnOfOmittedFields(DistributionProblem problem, ValidationContext validation)
    {
        string[] fleetsWithoutCount = [.. problem.Fleets.Where(fleet => !fleet.HasCount).Select(fleet => fleet.Id)];
        if (fleetsWithoutCount.Length > 0)
        {
            string fleets = MessageText.Quote(fleetsWithoutCount);
            validation.Warnings.Add($"There is no count for the fleets {fleets}, so they have no vehicles.");
        }

        int lanesWithoutTime = problem.Lanes.Count(lane => !lane.HasOutboundTime);
        if (lanesWithoutTime > 0 && !LaneBuilder.NeedsTravel(problem))
        {
            string lanes = MessageText.Pluralise(lanesWithoutTime, "lane");
            validation.Warnings.Add($"There is no outboundTime for {lanes}, so it is taken as 0.");
        }

        bool hasDistanceCosts = problem.Fleets.Any(fleet => fleet.HasDistanceCost);
        if (hasDistanceCosts && !problem.UsesDistanceCosts())
        {
            validation.Warnings.Add("The fleets' distanceCost is ignored, because every lane has its own costs.");
        }

        if (problem.Travel is not null && problem.Lanes.Count == 0 && !hasDistanceCosts)
        {
            validation.Warnings.Add("There are no lanes. To have them made, give the fleets a distanceCost.");
        }
    }

    private static void WarnOfHugeCosts(CheckedLane[] lanes, ValidationContext validation)
    {
        int hugeCostCount = lanes.Sum(lane => lane.Costs.Count(entry => entry.Cost >= Matrix.HugeEntry));
        if (hugeCostCount > 0)
        {
            string costs = MessageText.Pluralise(hugeCostCount, "cost");
            validation.Warnings.Add(
                $"The lanes have {costs} of 1e9 or more, taken as ordinary costs. "
                    + "Where a fleet may not use a lane, leave its cost out."
            );
        }
    }

    /// <summary>The position of each plant, centre and fleet, by its id.</summary>
    private sealed record IdIndexes(
        Dictionary<string, int> Plants,
        Dictionary<string, int> Centres,
        Dictionary<string, int> Fleets
    );
}
