using Google.Protobuf;
using Rumbo.Common;

namespace Rumbo.Formats.Input;

/// <summary>The flags that choose between straight lines and real roads. Every family with places has them.</summary>
internal static class RoadFlags
{
    /// <summary>
    /// Only the command line has this flag, because an engine's address must never come from a server's caller. The
    /// readers only ask whether it was given.
    /// </summary>
    public static readonly Flag<string?> Engine = Flag.Text(
            "--road-engine",
            "valhalla=URL|osrm=URL",
            "Plan on real roads, with the road engine at this address. An OSRM server has one --profile."
        )
        .Repeating();

    public static readonly Flag<string?> Profile = Flag.Text(
        "--profile",
        "NAME",
        "Plan on real roads, by car, truck, bicycle or foot. This needs a road engine. Default: car."
    );

    public static readonly Flag<double?> MaxSnap = Flag.Number<double>(
        "--max-snap",
        "DISTANCE",
        "On real roads, how far a place may be from the nearest road. Default: 1 km."
    );

    public static readonly Flag<double?> Detour = Flag.Number<double>(
        "--detour",
        "FACTOR",
        "Without a road engine, multiply straight distances by this factor, such as 1.4."
    );

    /// <summary>The flags that change a problem.</summary>
    public static Flag[] ProblemFlags { get; } = [Profile, MaxSnap, Detour];

    /// <summary>Whether the flags ask for real roads.</summary>
    public static bool UsesRoads(this ReadContext context) =>
        context.GetTexts(Engine).Count > 0 || context.GetValue(Profile) is not null;

    /// <summary>Whether any flag says how to get from one place to another.</summary>
    public static bool HasTravelFlag(this ReadContext context) =>
        context.UsesRoads() || context.GetValue(SharedFlags.Speed) is not null;

    public static void Apply(IMessage problem, ReadContext context)
    {
        if (context.GetValue(Detour) is double detour)
        {
            TravelFields.GetOrAdd(problem).Detour = detour;
            foreach (Travel profile in TravelFields.ListByProfile(problem).Values)
            {
                if (profile.Roads is null && !profile.HasMatrix())
                {
                    profile.Detour = detour;
                }
            }
        }

        // VROOM's JSON says itself which profiles need roads, and may need the engine only for its geometry.
        if (context.Vroom is null ? context.UsesRoads() : context.GetValue(Profile) is not null)
        {
            TurnOnRoads(problem, context);
        }

        if (context.GetValue(MaxSnap) is double maxSnap)
        {
            RoadOptions[] allRoads = ListRoads(problem);
            if (allRoads.Length == 0)
            {
                throw ValidationErrors.CreateException(
                    MaxSnap.Name,
                    "is for real roads, which --road-engine or --profile turns on"
                );
            }

            Array.ForEach(allRoads, roads => roads.MaxSnap = maxSnap);
        }
    }

    private static RoadOptions[] ListRoads(IMessage problem) =>
        [.. TravelFields.ListByProfile(problem).Values.Select(travel => travel.Roads).OfType<RoadOptions>()];

    private static void TurnOnRoads(IMessage problem, ReadContext context)
    {
        // A problem that already has roads in some of its profiles keeps what it says about the others.
        RoadOptions? statedRoads = ListRoads(problem).FirstOrDefault();
        string? profile = context.GetValue(Profile);
        if (
            statedRoads is not null
            && profile is null
            && problem.GetField<Travel>(MessageFields.Travel) is { Roads: null }
        )
        {
            return;
        }

        // New roads get the units of those that the problem states.
        Travel travel = TravelFields.GetOrAdd(problem);
        travel.Roads ??= new RoadOptions(statedRoads ?? new RoadOptions()) { Profile = "" };
        travel.Roads.Profile = profile ?? travel.Roads.Profile;

        // A vehicle whose profile the problem does not define gets the engine's profile of that name.
        if (problem is BalancedProblem balanced)
        {
            foreach (string name in balanced.Vehicles.Select(vehicle => vehicle.Profile).Where(name => name != ""))
            {
                balanced.Profiles.TryAdd(name, new Travel { Roads = new RoadOptions(travel.Roads) { Profile = name } });
            }
        }
    }
}
