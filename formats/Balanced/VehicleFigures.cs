using Rumbo.Common;
using Rumbo.Formats.Input;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>Reads the limits, the costs and the speeds in a table of vehicles, in the units of the problem.</summary>
internal static class VehicleFigures
{
    private static readonly TableWords HourWords = new("hourly hora horaire heure stunde*");

    private static readonly TableWords TripWords = new("trips* viajes viagens tournees voyages touren fahrten");

    /// <summary>Whether the limit on reloads is given as a number of trips, of which the first needs none.</summary>
    public static bool CountsTrips(Table table) =>
        table[VehicleFields.MaxReloads] is { } column
        && (VehicleFields.MaxReloads.FindRank(column.Header) == 1 || TripWords.OccurIn(column.Header.Text));

    public static void Read(Table table, int row, BalancedVehicle vehicle)
    {
        ReadLimits(table, row, vehicle);
        vehicle.FixedCost = table[VehicleFields.FixedCost]?.ReadNonNegative(row) ?? 0;
        vehicle.DurationCost = ReadTimeCost(table, VehicleFields.DurationCost, row);
        vehicle.TravelTimeCost = ReadTimeCost(table, VehicleFields.TravelTimeCost, row);
        vehicle.ServiceTimeCost = ReadTimeCost(table, VehicleFields.ServiceTimeCost, row);
        if (table[VehicleFields.DistanceCost] is { } column && column.ReadNonNegative(row) is double distanceCost)
        {
            string? unit = column.Header.Words.Contains("mile") ? "miles" : column.Unit;
            vehicle.DistanceCost = distanceCost / table.Context.Units.ConvertDistance(1, unit);
        }
        else if (vehicle.FixedCost + vehicle.DurationCost > 0 || table.Has(VehicleFields.DistanceCost))
        {
            table.Context.AddNote(
                $"{table.Grid.Name}: a vehicle without a distanceCost costs 1 for each unit of distance."
            );
        }

        if (table[VehicleFields.SpeedFactor]?.ReadNonNegative(row) is double speedFactor)
        {
            vehicle.SpeedFactor = speedFactor;
        }
    }

    /// <summary>A table can name only the profiles of a road engine, so without one the column is not used.</summary>
    public static void ReadProfiles(PlaceTable rows, BalancedProblem problem)
    {
        Table table = rows.Table;
        if (table[VehicleFields.RoadProfile] is not { } column)
        {
            return;
        }

        if (!table.Context.UsesRoads())
        {
            table.Mapping.Remove(VehicleFields.RoadProfile);
            return;
        }

        foreach ((BalancedVehicle vehicle, PlaceRow place) in problem.Vehicles.Zip(rows.Places))
        {
            vehicle.Profile = column[place.Row].ToString();
        }
    }

    /// <summary>The highest speed becomes the problem's, and the slower vehicles get a speed factor.</summary>
    public static void ReadSpeeds(PlaceTable rows, BalancedProblem problem)
    {
        Table table = rows.Table;
        if (table[VehicleFields.Speed] is not { Profile.Samples.Length: > 0 } column)
        {
            return;
        }

        if (problem.Travel is { Durations.Count: > 0 } || table.Context.UsesRoads())
        {
            table.Mapping.Remove(VehicleFields.Speed);
            return;
        }

        if (table.Context.GetValue(SharedFlags.Speed) is not null)
        {
            table.Context.AddNote($"{SharedFlags.Speed.Name} replaces the speeds in {table.Grid.Name}.");
            return;
        }

        double[] speeds = [.. rows.Places.Select(place => ReadSpeed(column, place.Row))];
        problem.Travel ??= new Travel();
        problem.Travel.Speed = speeds.Max();
        foreach ((BalancedVehicle vehicle, double speed) in problem.Vehicles.Zip(speeds))
        {
            if (speed < problem.Travel.Speed)
            {
                vehicle.SpeedFactor = (vehicle.HasSpeedFactor ? vehicle.SpeedFactor : 1) * speed / problem.Travel.Speed;
            }
        }
    }

    private static double ReadSpeed(Column column, int row)
    {
        double? speed = column.RequireValue(row).ReadNumber(row);
        if (speed <= 0)
        {
            column.AddError(row, "must be above 0");
        }

        string key = column.Header.Key;
        bool isKilometres =
            key.EndsWith("kmh", StringComparison.Ordinal) || key.EndsWith("kph", StringComparison.Ordinal);
        bool isMiles = key.EndsWith("mph", StringComparison.Ordinal);
        if (!isKilometres && !isMiles)
        {
            return speed ?? 1;
        }

        UnitConverter units = column.Table.Context.Units;
        units.UseHours("the speed of the vehicles");
        return units.ConvertDistance(speed ?? 1, isMiles ? "miles" : "km");
    }

    private static void ReadLimits(Table table, int row, BalancedVehicle vehicle)
    {
        if (table[VehicleFields.MaxDuration]?.ReadDuration(row) is double maxDuration)
        {
            vehicle.MaxDuration = maxDuration;
        }

        if (table[VehicleFields.MaxTravelTime]?.ReadDuration(row) is double maxTravelTime)
        {
            vehicle.MaxTravelTime = maxTravelTime;
        }

        if (table[VehicleFields.MaxDistance]?.ReadDistance(row) is double maxDistance)
        {
            vehicle.MaxDistance = maxDistance;
        }

        if (table[VehicleFields.MaxStops]?.ReadCount(row) is int maxStops)
        {
            vehicle.MaxStops = maxStops;
        }

        if (table[VehicleFields.MaxReloads]?.ReadCount(row) is int maxReloads)
        {
            vehicle.MaxReloads = CountsTrips(table) ? ConvertTrips(table, row, maxReloads) : maxReloads;
        }
    }

    private static int ConvertTrips(Table table, int row, int trips)
    {
        Column column = table[VehicleFields.MaxReloads]!;
        if (trips == 0)
        {
            column.AddError(row, "must be 1 or more");
        }

        table.Context.AddNote(
            $"{table.Grid.Name}: {MessageText.Quote(column.Header.Text)} counts trips, so maxReloads is one less."
        );
        return trips - 1;
    }

    /// <summary>
    /// Reads a cost for each unit of time. If that unit is known, the cost becomes one for each hour.
    /// </summary>
    private static double ReadTimeCost(Table table, Field field, int row)
    {
        if (table[field] is not { } column || column.ReadNonNegative(row) is not double cost)
        {
            return 0;
        }

        double? hoursPerUnit = HourWords.OccurIn(column.Header.Text)
            ? 1
            : UnitConverter.FindHoursPerUnit(column.Unit) ?? table.Context.GetValue(SharedFlags.TimeUnit);
        if (hoursPerUnit is null)
        {
            return cost;
        }

        table.Context.Units.UseHours($"the cost of time in {table.Grid.Name}");
        return UnitConverter.Scale(cost, 1 / hoursPerUnit.Value);
    }
}
