using System.Globalization;
using Google.Protobuf.Reflection;
using Rumbo.Contracts;
using Rumbo.Formats.Json;
using Rumbo.Formats.Tsplib;

namespace Rumbo.Formats.Tours;

/// <summary>Reads a tours problem from JSON or TSPLIB, telling which by the text itself.</summary>
internal static class ToursFiles
{
    private static readonly string[] KnownSections = ["NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "DEPOT_SECTION"];

    /// <param name="utf8">From <see cref="TextBytes.AsUtf8"/>.</param>
    /// <param name="rounding">Replaces the file's own rule; null keeps it.</param>
    /// <param name="limits">On the counts in the file.</param>
    public static ToursProblem Read(ReadOnlySpan<byte> utf8, Rounding? rounding, Limits limits)
    {
        if (utf8.TrimStart(" \t\r\n"u8).IsEmpty) throw Faults.Of("", "is empty; it should be a problem in JSON or TSPLIB");
        if (!TextBytes.LooksLikeJson(utf8)) return FromTsplib(new TsplibFile(TextBytes.Decode(utf8)), rounding, limits);

        var problem = (ToursProblem)MessageReader.Read(utf8, ToursProblem.Descriptor, Envelope.Problem, limits);
        if (rounding is { } rule) (problem.Travel ??= new Travel()).Rounding = rule;
        return problem;
    }

    private static ToursProblem FromTsplib(TsplibFile file, Rounding? rounding, Limits limits)
    {
        if (file.Word("TYPE") is not (null or "TSP" or "ATSP")) throw file.KeyFault("TYPE", "is not a tours problem; TSP and ATSP are");
        if (file.Sections.FirstOrDefault(section => !KnownSections.Contains(section.Name)) is { } other)
        {
            throw other.Fault($"{Words.Brief(other.Name)} asks for something that tours cannot honour; remove it to solve without it");
        }
        long size = file.Count("DIMENSION");
        FieldDescriptor stops = ToursProblem.Descriptor.Fields[ToursProblem.StopsFieldNumber];
        if (limits.On(stops) is { } cap && size - 1 > cap.Most) throw file.KeyFault("DIMENSION", $"makes {size - 1} stops, {cap.Exceeded}");

        (List<Place> places, Travel travel) = TsplibPlaces.Read(file, (int)size, rounding, limits);
        int depot = file.Section("DEPOT_SECTION") is { } section ? NamedDepot(section, places) : 0;
        return new ToursProblem
        {
            Depot = places[depot],
            Stops = { places.Where((_, index) => index != depot).Select(place => new Stop { Id = place.Id, Location = place.Location }) },
            // SALESMEN is LKH-3's key for the number of tours.
            TourCount = file.Word("SALESMEN") is null ? 1 : (int)Math.Min(file.Count("SALESMEN"), int.MaxValue),
            Travel = travel,
        };
    }

    private static int NamedDepot(TsplibSection section, List<Place> places)
    {
        int? depot = null;
        while (section.HasMore && section.NextNumber() is not -1 and double number)
        {
            if (depot is not null) throw section.Fault("DEPOT_SECTION names more than one depot, but tours have one");
            depot = places.FindIndex(place => double.TryParse(place.Id, CultureInfo.InvariantCulture, out double id) && id == number);
            if (depot < 0) throw section.Fault($"the depot {number} is not a node");
        }
        return depot ?? 0;
    }
}
