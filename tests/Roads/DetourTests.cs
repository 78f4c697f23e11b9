using Rumbo.Core.Geometry;
using static Rumbo.Tests.Roads.RoadProblems;

namespace Rumbo.Tests.Roads;

/// <summary>Tests <c>travel.detour</c>, which must reach every query and bound that starts from coordinates.</summary>
public sealed class DetourTests
{
    [Fact]
    public void Every_spatial_query_gives_distances_with_the_detour()
    {
        Point[] points = Array.ConvertAll(Scatter(60), location =>
            Point.OnSphere(location.Latitude, location.Longitude)
        );
        int[] all = [.. Enumerable.Range(0, points.Length)];
        var straight = new ComputedDistances(points, onSphere: true, Rounding.None);
        Distances distances = new ComputedDistances(points, onSphere: true, Rounding.None, detour: 1.5).Renumbered(all);
        double[] expected = Array.ConvertAll(all, place => 1.5 * straight.Between(0, place));

        HashSet<int> found = [];
        new RadiusQuery(distances, all).ForEachWithin(0, radius: 6, place => found.Add(place));

        Assert.Equal(expected, all.Select(place => distances.Between(0, place)));
        Assert.Equal(all.Where(place => expected[place] <= 6), found.Order());
        Assert.Equal(expected.Max(), DistanceRangeQuery.FindMaxDistances(distances, all, [0])[0]);
        Assert.Equal(expected[1..].Min(), DistanceRangeQuery.FindNearest(distances, all[1..], [0], 1).Distances[0]);
        Assert.Equal(1.5 * straight.MaxDistance, distances.MaxDistance);
    }

    [Fact]
    public void A_detour_scales_the_proven_optimum_of_a_tour()
    {
        ToursProblem problem = CreateTours(Scatter(25));

        Summary straight = Certify(new Travel());
        Summary winding = Certify(new Travel { Detour = 1.4 });

        Assert.Equal(PlanStatus.Optimal, winding.Status);
        Assert.Equal(1.4 * straight.Objective, winding.Objective, 1e-4);

        Summary Certify(Travel travel)
        {
            problem.Travel = travel;
            var options = new Options
            {
                Certify = true,
                TimeLimit = new() { Seconds = 120 },
            };
            return new ToursSolveRequest { Problem = problem, Options = options }
                .Solve()
                .Summary;
        }
    }

    [Fact]
    public void A_detour_applies_before_rounding()
    {
        ToursProblem problem = ToursProblems.Plane(1, (0, 0), (3, 4));
        problem.Travel = new Travel { Detour = 1.25, Rounding = Rounding.Up };

        Assert.Equal(14, problem.Solve().Summary.Objective);
    }

    [Theory]
    [InlineData(0.9)]
    [InlineData(140)]
    [InlineData(double.NaN)]
    public void A_detour_that_is_out_of_range_is_refused(double detour)
    {
        ToursProblem problem = CreateTours(Scatter(3));
        problem.Travel = new Travel { Detour = detour };

        Assert.Equal(["problem.travel.detour"], problem.InputErrors().Fields());
    }

    [Fact]
    public void Distribution_makes_lanes_from_straight_lines_with_a_detour()
    {
        var problem = new DistributionProblem
        {
            Periods = 1,
            PeriodLength = 10,
            Plants =
            {
                new Plant
                {
                    Id = "mill",
                    Location = new() { X = 0, Y = 0 },
                    Inventory = { ["flour"] = 1 },
                },
            },
            Centres =
            {
                new Centre
                {
                    Id = "shop",
                    Location = new() { X = 3, Y = 4 },
                    Demand = { ["flour"] = 1 },
                },
            },
            Fleets =
            {
                new Fleet
                {
                    Id = "truck",
                    Count = 1,
                    Capacity = 1,
                    DistanceCost = 3,
                },
            },
            Travel = new Travel { Detour = 2, Speed = 5 },
        };
        var request = new DistributionSolveRequest { Problem = problem, Options = ShortRun };

        var response = InProcess.Solve<DistributionSolveResponse>(
            new Rumbo.Distribution.DistributionService(),
            request
        );

        Assert.Equal(60, response.Summary.Objective);
        Assert.Equal(2, response.Solution.Trips.Single().Arrival);
        Assert.Empty(response.Summary.Warnings);
    }
}
