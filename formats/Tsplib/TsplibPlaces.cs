using System.Globalization;
using Rumbo.Common;
using Rumbo.Formats.Input;

namespace Rumbo.Formats.Tsplib;

/// <summary>
/// The nodes of a TSPLIB file as places, in the file's order, and its edge weights as a <see cref="V1.Travel"/>.
/// Euclidean weights in the plane are left for the solver to compute. Every other type becomes a full matrix.
/// </summary>
internal sealed record TsplibPlaces(List<Place> Places, Travel Travel)
{
    private const string TypeKey = "EDGE_WEIGHT_TYPE";
    private const string CoordinateSection = "NODE_COORD_SECTION";
    private const double EndOfDepotList = -1;

    /// <summary>Returns the index of the node that DEPOT_SECTION names, or 0 if it names none.</summary>
    public static int ReadDepotIndex(TsplibFile file, List<Place> places) =>
        ReadDepotIndexes(file, places, allowsSeveral: false)[0];

    /// <summary>Returns the indexes of the nodes that DEPOT_SECTION names, or only 0 if it names none.</summary>
    public static int[] ReadDepotIndexes(TsplibFile file, List<Place> places, bool allowsSeveral)
    {
        TsplibSection? section = file.FindSection("DEPOT_SECTION");
        Dictionary<double, int> indexesByNumber = IndexByNumber(places);
        List<int> depotIndexes = [];
        while (section is not null && section.MoveToNextWord())
        {
            double number = section.ReadNumber();
            if (number == EndOfDepotList)
            {
                RequireEndOfDepotSection(section);
                break;
            }

            if (depotIndexes.Count > 0 && !allowsSeveral)
            {
                throw section.CreateError("DEPOT_SECTION names more than one depot, but a problem has one");
            }

            if (!indexesByNumber.Remove(number, out int index))
            {
                throw section.CreateError($"the depot {number} is not a node, or is given twice");
            }

            depotIndexes.Add(index);
        }

        return [.. depotIndexes.DefaultIfEmpty(0)];
    }

    /// <summary>Returns the index of each place whose id is a number, by that number.</summary>
    public static Dictionary<double, int> IndexByNumber(List<Place> places)
    {
        Dictionary<double, int> indexes = [];
        foreach ((int index, Place place) in places.Index())
        {
            if (double.TryParse(place.Id, CultureInfo.InvariantCulture, out double number))
            {
                indexes.TryAdd(number, index);
            }
        }

        return indexes;
    }

    /// <summary>
    /// Reads the nodes and the edge weights. <c>--rounding</c> replaces the rounding of the weight type.
    /// </summary>
    /// <param name="file">The file.</param>
    /// <param name="size">The file's DIMENSION, already checked against the limit on places.</param>
    /// <param name="context">Has the flags and the limits, and receives notes and warnings.</param>
    /// <param name="euclideanRounding">How the type EUC_2D is rounded in this kind of file.</param>
    public static TsplibPlaces Read(
        TsplibFile file,
        int size,
        ReadContext context,
        Rounding euclideanRounding = Rounding.Nearest
    )
    {
        string type = file.FindWord(TypeKey) ?? throw ValidationErrors.CreateException(TypeKey, "is missing");
        RefuseOtherWeights(file, type);
        Rounding? planarRounding = type switch
        {
            "EUC_2D" => euclideanRounding,
            "CEIL_2D" or "ATT" => Rounding.Up,
            "FLOOR_2D" => Rounding.Down,
            "EXACT_2D" => Rounding.None,
            _ => null,
        };
        if (planarRounding is Rounding typeRounding)
        {
            return ReadEuclidean(file, size, type, typeRounding, context);
        }

        if (type == "SPECIAL")
        {
            throw file.CreateKeyError(
                TypeKey,
                "needs a function that is not in the file; give the weights as EXPLICIT"
            );
        }

        WeightFunction? function = WeightFunction.Find(type);
        if (function is null && type != "EXPLICIT")
        {
            throw file.CreateKeyError(
                TypeKey,
                "is not an edge weight type that Rumbo knows; give the weights as EXPLICIT"
            );
        }

        long entryCount = (long)size * size;
        Limits.Setting? limit = context.Limits.ForField(MatrixRow.Descriptor.Fields[MatrixRow.ValuesFieldNumber]);
        if (limit is not null && entryCount > limit.Max)
        {
            throw file.CreateKeyError(
                "DIMENSION",
                $"with {type} weights needs a matrix of {entryCount} entries, {limit.ExceededText}"
            );
        }

        return function is null ? ReadExplicit(file, size, context) : ReadComputed(file, size, type, function, context);
    }

    // A misspelt key, or one without its colon, would otherwise be skipped here as data.
    private static void RequireEndOfDepotSection(TsplibSection section)
    {
        while (section.MoveToNextWord())
        {
            string line = section.ReadRestOfLine().ToString();
            if (line != "-1" && line[0] != '#')
            {
                throw section.CreateError(
                    $"{MessageText.Quote(line)} follows the end of DEPOT_SECTION, and is not \"KEY : value\""
                );
            }
        }
    }

    /// <summary>Throws if the file has something that would give other weights than its type does.</summary>
    private static void RefuseOtherWeights(TsplibFile file, string type)
    {
        if (type != "EXPLICIT" && file.FindSection("EDGE_WEIGHT_SECTION") is { } weights && weights.MoveToNextWord())
        {
            throw file.CreateKeyError(
                TypeKey,
                "would ignore the EDGE_WEIGHT_SECTION; change the type to EXPLICIT, or remove the section"
            );
        }

        // LKH-3 works in whole numbers, so for its exact types the scale only sets how many decimals it keeps.
        if (file.ReadOptionalNumber("SCALE") is not (null or 1) && type is not ("EXACT_2D" or "EXACT_3D"))
        {
            throw file.CreateKeyError(
                "SCALE",
                $"is not supported; remove the line, and give {SharedFlags.Rounding.Name} none for exact distances"
            );
        }
    }

    private static List<TsplibNode> ReadCoordinates(TsplibSection section, int size, int count, ReadContext context)
    {
        List<TsplibNode> nodes = section.ReadNodes(size, count);
        if (section.HasNodeNames)
        {
            context.AddNote($"The names in {section.Name} are not used. The ids are the numbers of the nodes.");
        }

        return nodes;
    }

    private static TsplibPlaces ReadEuclidean(
        TsplibFile file,
        int size,
        string type,
        Rounding typeRounding,
        ReadContext context
    )
    {
        // ATT is the Euclidean distance divided by the square root of 10, and rounded up. Scaling the coordinates
        // gives the same weights without a matrix.
        double divisor = type == "ATT" ? Math.Sqrt(10) : 1;
        List<TsplibNode> nodes = ReadCoordinates(file.RequireSection(CoordinateSection), size, count: 2, context);
        List<Place> places = [];
        foreach (TsplibNode node in nodes)
        {
            var location = new Location { X = node.Values[0] / divisor, Y = node.Values[1] / divisor };
            places.Add(new Place { Id = node.Id, Location = location });
        }

        Rounding? rounding = context.GetValue(SharedFlags.Rounding);
        if (rounding is null)
        {
            double Distance(double[] from, double[] to) => WeightFunction.Euclidean2D(from, to) / divisor;

            TsplibWarnings.CheckRounding(nodes, type, Distance, distance => typeRounding.Apply(distance), context);
        }

        return new TsplibPlaces(places, new Travel { Rounding = rounding ?? typeRounding });
    }

    private static TsplibPlaces ReadExplicit(TsplibFile file, int size, ReadContext context)
    {
        Travel travel = ToTravel(ExplicitWeights.Read(file, size));

        // A matrix is never rounded. The user's rule is passed on so that the service can say so.
        travel.Rounding = context.GetValue(SharedFlags.Rounding) ?? Rounding.Unspecified;

        List<Place> places = [];
        for (int index = 0; index < size; index++)
        {
            places.Add(
                new Place
                {
                    Id = $"{index + 1}",
                    Location = new Location { Index = index },
                }
            );
        }

        AddDisplayCoordinates(file, places, context);
        return new TsplibPlaces(places, travel);
    }

    /// <summary>Adds the coordinates that a file with explicit weights may have. Only pictures use them.</summary>
    private static void AddDisplayCoordinates(TsplibFile file, List<Place> places, ReadContext context)
    {
        TsplibSection? section = file.FindSection("DISPLAY_DATA_SECTION") ?? file.FindSection(CoordinateSection);
        if (section is null)
        {
            return;
        }

        bool isThreeDimensional =
            section.Name == CoordinateSection && file.FindWord("NODE_COORD_TYPE") == "THREED_COORDS";
        foreach (TsplibNode node in ReadCoordinates(section, places.Count, isThreeDimensional ? 3 : 2, context))
        {
            if (!int.TryParse(node.Id, out int number) || number < 1 || number > places.Count)
            {
                throw ValidationErrors.CreateException(
                    section.Name,
                    $"node {MessageText.Quote(node.Id)} is not from 1 to {places.Count}"
                );
            }

            Location location = places[number - 1].Location;
            location.X = node.Values[0];
            location.Y = node.Values[1];
        }
    }

    private static TsplibPlaces ReadComputed(
        TsplibFile file,
        int size,
        string type,
        WeightFunction function,
        ReadContext context
    )
    {
        TsplibSection section = file.RequireSection(CoordinateSection);
        List<TsplibNode> nodes = ReadCoordinates(section, size, function.CoordinateCount, context);
        Rounding? flagRounding = context.GetValue(SharedFlags.Rounding);
        Rounding? rounding = flagRounding ?? function.Rounding;
        double Round(double distance) => rounding?.Apply(distance) ?? Math.Floor(distance + 1);

        if (type == "GEO")
        {
            TsplibWarnings.CheckMinutes(nodes, context);
        }

        if (flagRounding is null)
        {
            TsplibWarnings.CheckRounding(nodes, type, function.Distance, Round, context);
        }

        var matrix = new double[size][];
        List<Place> places = [];
        for (int from = 0; from < size; from++)
        {
            matrix[from] = new double[size];
            for (int to = 0; to < size; to++)
            {
                if (from == to)
                {
                    continue;
                }

                double distance = function.Distance(nodes[from].Values, nodes[to].Values);
                matrix[from][to] = Round(distance);
            }

            places.Add(
                new Place
                {
                    Id = nodes[from].Id,
                    Location = CreateLocation(from, nodes[from].Values, function.ToDegrees),
                }
            );
        }

        return new TsplibPlaces(places, ToTravel(matrix));
    }

    /// <summary>
    /// Creates a location with its matrix index, and with coordinates for pictures if they are valid.
    /// </summary>
    private static Location CreateLocation(int index, double[] coordinates, Func<double, double>? toDegrees)
    {
        if (toDegrees is null)
        {
            return new Location
            {
                Index = index,
                X = coordinates[0],
                Y = coordinates[1],
            };
        }

        var location = new Location { Index = index };
        double latitude = toDegrees(coordinates[0]);
        if (Math.Abs(latitude) <= 90)
        {
            location.Latitude = latitude;
            location.Longitude = Math.IEEERemainder(toDegrees(coordinates[1]), 360);
        }

        return location;
    }

    private static Travel ToTravel(double[][] matrix) =>
        new() { Distances = { matrix.Select(row => new MatrixRow { Values = { row } }) } };
}
