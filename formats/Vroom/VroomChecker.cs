using Rumbo.Common;

namespace Rumbo.Formats.Vroom;

/// <summary>
/// Checks that the parts of a VROOM input fit together. The service would find some of these errors too, but it would
/// name the fields of the translated problem, which the user has never seen.
/// </summary>
internal static class VroomChecker
{
    public static void Check(VroomInput input, Limits limits)
    {
        Require(input.Vehicles.Count > 0, "vehicles", "must have at least one vehicle");
        Require(input.TaskCount > 0, "", "there must be at least one entry in jobs or in shipments");

        int maxSeconds = limits.TimeLimitSeconds.Max;
        Require(!(input.Options.TimeLimitSeconds > maxSeconds), "options.l", $"must be at most {maxSeconds} seconds");

        RequireUniqueIds(input.Tasks.Select(task => (task.Path, task.Name)));
        RequireUniqueIds(input.Vehicles.Select(vehicle => (vehicle.Path, $"vehicle {vehicle.Id}")));
        foreach (VroomVehicle vehicle in input.Vehicles)
        {
            CheckVehicle(vehicle, input.Matrices.GetValueOrDefault(vehicle.Profile));
        }

        foreach (string profile in input.Vehicles.Select(vehicle => vehicle.Profile).Distinct())
        {
            if (input.Matrices.TryGetValue(profile, out VroomMatrices? matrices))
            {
                CheckMatrices(matrices, input.Places);
            }
            else
            {
                RequireCoordinates(input.Places, $"there is no matrix for the profile {MessageText.Quote(profile)}");
            }
        }

        if (input.Options.WantsGeometry)
        {
            RequireCoordinates(input.Places, "options.g asks for the geometry of the routes");
        }
    }

    private static void CheckVehicle(VroomVehicle vehicle, VroomMatrices? matrices)
    {
        string path = vehicle.Path;
        Require(
            (vehicle.Start ?? vehicle.End) is not null,
            path,
            "needs a start or an end, as coordinates or as an index"
        );
        RequireUniqueIds(vehicle.Breaks.Select((entry, index) => ($"{path}.breaks[{index}]", $"break {entry.Id}")));
        if (matrices is null)
        {
            return;
        }

        // The costs take the place of the distances in the translated problem.
        bool hasCosts = matrices.Costs.Count > 0;
        bool hasDistances = matrices.Distances.Count > 0 && !hasCosts;
        string conflict = $"cannot be used together with {matrices.Path}.costs";
        string reason = hasCosts
            ? conflict
            : $"needs a matrix of distances in matrices.{MessageText.Truncate(vehicle.Profile)}.distances";
        Require(!hasCosts || vehicle.Costs.PerHour == VroomCosts.Default.PerHour, $"{path}.costs.per_hour", conflict);
        Require(hasDistances || vehicle.Costs.PerKm == 0, $"{path}.costs.per_km", reason);
        Require(hasDistances || vehicle.MaxDistance is null, $"{path}.max_distance", reason);
    }

    private static void CheckMatrices(VroomMatrices matrices, IEnumerable<VroomPlace> places)
    {
        int size = matrices.Durations.Count;
        Require(size > 0, $"{matrices.Path}.durations", "is required");

        string sameSize = $"must have {MessageText.Pluralise(size, "row")}, like the durations";
        Require(
            matrices.Distances.Count == 0 || matrices.Distances.Count == size,
            $"{matrices.Path}.distances",
            sameSize
        );
        Require(matrices.Costs.Count == 0 || matrices.Costs.Count == size, $"{matrices.Path}.costs", sameSize);

        if (places.FirstOrDefault(place => !(place.Index < size)) is { } outside)
        {
            string description = outside.Index is null
                ? $"is required, because {matrices.Path} is given"
                : $"must be a row of {matrices.Path}, from 0 to {size - 1}, not {outside.Index}";
            throw ValidationErrors.CreateException($"{outside.Path}_index", description);
        }
    }

    private static void RequireCoordinates(IEnumerable<VroomPlace> places, string reason)
    {
        foreach (VroomPlace place in places)
        {
            Require(place.Coordinates is not null, place.Path, $"is required, because {reason}");
            Require(
                place.Coordinates!.Value.IsOnEarth,
                place.Path,
                "must be a longitude from -180 to 180, followed by a latitude from -90 to 90"
            );
        }
    }

    private static void RequireUniqueIds(IEnumerable<(string Path, string Name)> items)
    {
        Dictionary<string, string> pathsByName = [];
        foreach ((string path, string name) in items)
        {
            if (!pathsByName.TryAdd(name, path))
            {
                throw ValidationErrors.CreateException($"{path}.id", $"{name} is already at {pathsByName[name]}");
            }
        }
    }

    private static void Require(bool condition, string path, string description)
    {
        if (!condition)
        {
            throw ValidationErrors.CreateException(path, description);
        }
    }
}
