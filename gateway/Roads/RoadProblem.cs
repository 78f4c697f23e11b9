using Google.Protobuf;
using Google.Protobuf.Collections;
using Rumbo.Common;

namespace Rumbo.Gateway.Roads;

/// <summary>
/// A copy of a problem with <c>roads</c>, on its way to becoming a problem with matrices. At first every place has an
/// index and every matrix has empty rows, which is enough for the family's service to check the problem.
/// </summary>
/// <remarks>
/// Places at the same coordinates share an index, because some rules ask whether two places are the same. If one of a
/// balanced problem's profiles has a matrix from the caller, the caller's indices are kept instead. A place with an
/// index needs a matrix in every profile, so a profile of straight lines gets one too.
/// </remarks>
internal sealed class RoadProblem
{
    private readonly int matrixSize;

    private RoadProblem(IMessage problem, PlaceEntry[] places, TravelEntry[] travels, int matrixSize)
    {
        this.matrixSize = matrixSize;
        Problem = problem;
        PlacesByLocation = [.. places.GroupBy(place => place.Location!.Index).Select(group => group.ToArray())];
        Locations = Array.ConvertAll(PlacesByLocation, group => group[0].Location!);

        List<OpenMatrix> matrices = [];
        foreach (TravelEntry entry in travels.Where(entry => !entry.Travel.HasMatrix()))
        {
            if (entry.IsUsed)
            {
                matrices.Add(new OpenMatrix(entry.Path, entry.Travel, entry.Travel.Clone()));
            }

            Clear(entry.Travel);
        }

        OpenMatrices = matrices;
    }

    public IMessage Problem { get; }

    /// <summary>
    /// One location for each index that is in use. Unless the caller gave them, these are 0, 1, 2 and so on.
    /// </summary>
    public Location[] Locations { get; }

    /// <summary>The places at each of the <see cref="Locations"/>.</summary>
    public PlaceEntry[][] PlacesByLocation { get; }

    /// <summary>The matrices that have to be filled.</summary>
    public IReadOnlyList<OpenMatrix> OpenMatrices { get; }

    /// <summary>
    /// Copies a problem that has roads. Throws if its places or its travel settings do not suit them.
    /// </summary>
    public static RoadProblem Create(IMessage original)
    {
        IMessage problem = original.Descriptor.Parser.ParseFrom(original.ToByteArray());
        if (problem is BalancedProblem balanced && RoadFields.ListUsedProfiles(balanced).Contains(""))
        {
            balanced.Travel ??= new Travel();
        }

        var errors = new ValidationErrors();
        TravelEntry[] travels = [.. RoadFields.ListTravels(problem)];
        Array.ForEach(travels, entry => CheckTravel(entry, errors));
        errors.ThrowIfAny();

        PlaceEntry[] places = RoadFields.ListPlaces(problem);
        foreach (PlaceEntry place in places)
        {
            if (place.Location.FindRoadError() is { } error)
            {
                place.AddError(errors, "location", error);
            }
        }

        errors.ThrowIfAny();
        int callersSize = travels.Max(entry => Math.Max(entry.Travel.Distances.Count, entry.Travel.Durations.Count));
        int matrixSize = callersSize > 0 ? CheckIndices(places, callersSize, errors) : AssignIndices(places, errors);
        errors.ThrowIfAny();
        return new RoadProblem(problem, places, travels, matrixSize);
    }

    public void FillFromRoads(OpenMatrix matrix, RoadTableResponse table)
    {
        SetRows(matrix.Target.Distances, table.Distances);

        // These two families do not use time.
        if (Problem is not (ToursProblem or SitingProblem))
        {
            SetRows(matrix.Target.Durations, table.Durations);
        }
    }

    public void FillWithStraightLines(OpenMatrix matrix)
    {
        SetRows(matrix.Target.Distances, [.. Locations.Select(CreateRow)]);

        MatrixRow CreateRow(Location from) => new() { Values = { Locations.Select(to => Measure(from, to)) } };

        double Measure(Location from, Location to) =>
            matrix.Settings.Rounding.Apply(matrix.Settings.GetDetour() * GreatCircle.MeasureKilometres(from, to));
    }

    /// <summary>Removes the profiles that no vehicle uses, whose matrices have not been filled.</summary>
    public void RemoveUnusedProfiles()
    {
        if (Problem is BalancedProblem balanced)
        {
            HashSet<string> usedProfiles = RoadFields.ListUsedProfiles(balanced);
            balanced.Travel = usedProfiles.Contains("") ? balanced.Travel : null;
            foreach (string name in balanced.Profiles.Keys.Except(usedProfiles).ToArray())
            {
                balanced.Profiles.Remove(name);
            }
        }
    }

    private static void CheckTravel(TravelEntry entry, ValidationErrors errors)
    {
        (string path, Travel travel, bool isUsed) = entry;
        if (travel.Roads is not { } roads)
        {
            travel.CheckDetour(path, errors);
            if (isUsed && !travel.HasMatrix() && !travel.HasSpeed)
            {
                errors.Add($"{path}.speed", "is required with latitude and longitude, unless there are roads");
            }

            return;
        }

        roads.Check($"{path}.roads", errors);
        RejectIf(travel.Distances.Count > 0, "distances");
        RejectIf(travel.Durations.Count > 0, "durations");
        RejectIf(travel.HasSpeed, "speed");
        RejectIf(travel.HasDetour, "detour");

        void RejectIf(bool isPresent, string field)
        {
            if (isPresent)
            {
                errors.Add($"{path}.{field}", "must be left out, because the roads give the distances and times");
            }
        }
    }

    /// <summary>
    /// Numbers the different coordinates in the order of the places, and returns the size of a matrix.
    /// </summary>
    private static int AssignIndices(PlaceEntry[] places, ValidationErrors errors)
    {
        Dictionary<(double Latitude, double Longitude), int> indices = [];
        foreach (PlaceEntry place in places)
        {
            Location location = place.Location!;
            if (location.HasIndex)
            {
                place.AddError(errors, "location.index", "must be left out, because travel has roads and no matrix");
            }

            indices.TryAdd((location.Latitude, location.Longitude), indices.Count);
            location.Index = indices[(location.Latitude, location.Longitude)];
        }

        // A matrix without rows would count as absent.
        return Math.Max(1, indices.Count);
    }

    /// <summary>Checks the caller's own indices, and returns the size of a matrix.</summary>
    private static int CheckIndices(PlaceEntry[] places, int matrixSize, ValidationErrors errors)
    {
        Dictionary<int, PlaceEntry> firstPlaces = [];
        foreach (PlaceEntry place in places)
        {
            Location location = place.Location!;
            if (!location.HasIndex || location.Index < 0 || location.Index >= matrixSize)
            {
                place.AddError(
                    errors,
                    "location.index",
                    $"must be from 0 to {matrixSize - 1}, because a profile has a matrix"
                );
            }
            else if (
                !firstPlaces.TryAdd(location.Index, place) && !location.Equals(firstPlaces[location.Index].Location)
            )
            {
                place.AddError(
                    errors,
                    "location",
                    $"has the index of {firstPlaces[location.Index].Path}, but other coordinates"
                );
            }
        }

        return matrixSize;
    }

    /// <summary>Gives a <c>Travel</c> a matrix without any roads, in place of the fields that ask for one.</summary>
    private void Clear(Travel travel)
    {
        if (travel.Roads is null)
        {
            travel.ClearDetour();
            travel.Rounding = Enum.IsDefined(travel.Rounding) ? Rounding.Unspecified : travel.Rounding;
        }

        travel.Roads = null;
        SetEmptyRows(travel.Distances);
    }

    private void SetEmptyRows(RepeatedField<MatrixRow> matrix)
    {
        matrix.Clear();
        matrix.Add(Enumerable.Range(0, matrixSize).Select(_ => new MatrixRow()));
    }

    /// <summary>Sets a matrix from rows whose rows and columns are positions in <see cref="Locations"/>.</summary>
    private void SetRows(RepeatedField<MatrixRow> matrix, IList<MatrixRow> rows)
    {
        int[] indices = Array.ConvertAll(Locations, location => location.Index);
        bool isSameNumbering = indices.SequenceEqual(Enumerable.Range(0, matrixSize));
        SetEmptyRows(matrix);
        foreach ((int position, MatrixRow row) in rows.Index())
        {
            // Only a balanced problem can have another numbering, and its rows are dense.
            matrix[indices[position]] = isSameNumbering
                ? row
                : new MatrixRow { Values = { row.Values }, Columns = { indices } };
        }
    }
}

/// <summary>A matrix of a <see cref="RoadProblem"/> that has to be filled.</summary>
/// <param name="Path">The path of its <c>Travel</c> message in the request.</param>
/// <param name="Target">The message that gets the matrix.</param>
/// <param name="Settings">That message as the caller sent it.</param>
internal sealed record OpenMatrix(string Path, Travel Target, Travel Settings);
