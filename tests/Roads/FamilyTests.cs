using Google.Protobuf;
using Rumbo.Common;
using Rumbo.Gateway.Roads;
using static Rumbo.Tests.Roads.RoadProblems;
using static Rumbo.Tests.Support.StandInEngine;

namespace Rumbo.Tests.Roads;

/// <summary>Tests that each family plans on the engine's figures, and asks only for those that it needs.</summary>
public sealed class FamilyTests
{
    [Fact]
    public async Task A_tour_is_solved_and_validated_on_the_roads()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();
        ToursProblem problem = CreateTours(Scatter(12));

        ToursSolveResponse response = await cluster.SolveAsync(problem);
        ToursValidateResponse validation = await cluster.Gateway.Tours.ValidateAsync(
            new() { Problem = problem, Solution = response.Solution }
        );

        Assert.Equal(Measure(problem, response.Solution), response.Summary.Objective, 1e-9);
        Assert.Equal(response.Summary.Objective, validation.Summary.Objective);
        Assert.Empty(response.Summary.Warnings);
    }

    [Fact]
    public async Task Covering_asks_only_for_customers_that_a_road_could_bring_within_a_radius()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();

        // This customer is 1.3 km from the facility, but the nearest road is only 0.5 km from it.
        Location besideRoad = At(10, 20.022);
        cluster.Engine.Snap = location => location.Equals(besideRoad) ? At(10, 20.015) : location;
        Location[] homes = [At(9.996, 20.01), At(10.004, 20.01), besideRoad, At(10.5, 20), At(10.6, 20)];
        var problem = new CoveringProblem
        {
            Depot = new Place { Id = "depot", Location = At(10, 20) },
            Facilities =
            {
                new Facility
                {
                    Id = "hall",
                    Location = At(10, 20.01),
                    Radius = 0.6,
                },
            },
            Customers =
            {
                homes.Select(
                    (home, index) =>
                        new CoveringCustomer
                        {
                            Id = $"c{index}",
                            Location = home,
                            Weight = 1 << index,
                        }
                ),
            },
            Vehicles =
            {
                new CoveringVehicle { Id = "van", MaxDuration = 1 },
            },
            Travel = ByRoad(),
        };

        CoveringSolveResponse response = await new CoveringService.CoveringServiceClient(
            cluster.Gateway.Channel
        ).SolveAsync(new() { Problem = problem, Options = ShortRun });

        Assert.Equal(1 + 4, response.Summary.Objective);
        Assert.Equal(2 / 36.0, response.Solution.Routes.Single().Duration, 1e-12);
        Assert.Equal((2 * 2) + 3, cluster.Engine.PairCount);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(0, 1)]
    [InlineData(1, 0)]
    [InlineData(0, 0)]
    public async Task Siting_scores_a_plan_as_it_would_with_every_road(double proximity, double dispersion)
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();

        // This makes every road longer than its straight line, as real roads are.
        cluster.Engine.Factor = 2;
        Location[] locations = Scatter(40);
        var problem = new SitingProblem
        {
            Sites =
            {
                locations[..8]
                    .Select(
                        (location, index) =>
                            new Site
                            {
                                Id = $"s{index}",
                                Location = location.Clone(),
                                BaseRadius = 0.6 * index,
                            }
                    ),
            },
            Points =
            {
                locations[4..]
                    .Select(
                        (location, index) =>
                            new DemandPoint
                            {
                                Id = $"p{index}",
                                Location = location.Clone(),
                                MobilityRadius = 1,
                            }
                    ),
            },
            OpenCount = 2,
            Weights = new Indicators
            {
                Access = 1,
                Coverage = 1,
                Travel = 1,
                Opportunities = 1,
                Proximity = proximity,
                Dispersion = dispersion,
            },
            Travel = ByRoad(),
        };
        var client = new SitingService.SitingServiceClient(cluster.Gateway.Channel);

        SitingSolveResponse response = await client.SolveAsync(new() { Problem = problem, Options = ShortRun });
        problem.Travel = new Travel
        {
            Distances =
            {
                locations.Select(from => new MatrixRow
                {
                    Values = { locations.Select(to => 2 * MeasureKilometres(from, to)) },
                }),
            },
        };
        foreach (PlaceEntry place in RoadFields.ListPlaces(problem))
        {
            place.Location!.Index = Array.IndexOf(locations, place.Location);
        }

        SitingValidateResponse validation = await client.ValidateAsync(
            new() { Problem = problem, Solution = response.Solution }
        );

        Assert.Equal(validation.Summary.Objective, response.Summary.Objective, 1e-12);
        int maxPairCount = dispersion > 0 ? 40 * 36 : 8 * 36;
        Assert.True(proximity > 0 ? cluster.Engine.PairCount == maxPairCount : cluster.Engine.PairCount < maxPairCount);
        Assert.Equal(
            proximity * dispersion == 0,
            response.Summary.Warnings.Any(text => text.Contains("means nothing"))
        );
    }

    [Fact]
    public async Task Distribution_makes_its_lanes_from_the_roads_and_keeps_what_a_lane_states()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();
        var problem = new DistributionProblem
        {
            Periods = 1,
            PeriodLength = 10,
            Plants =
            {
                new Plant
                {
                    Id = "island",
                    Location = At(61, 20),
                    Inventory = { ["beer"] = 9 },
                },
                new Plant
                {
                    Id = "town",
                    Location = At(10, 20),
                    Inventory = { ["beer"] = 9 },
                },
            },
            Centres =
            {
                new Centre
                {
                    Id = "shop",
                    Location = At(10.18, 20),
                    Demand = { ["beer"] = 5 },
                },
            },
            Fleets =
            {
                new Fleet
                {
                    Id = "truck",
                    Count = 1,
                    Capacity = 5,
                    DistanceCost = 2,
                },
            },
            Travel = ByRoad(),
        };
        var client = new DistributionService.DistributionServiceClient(cluster.Gateway.Channel);

        DistributionSolveResponse made = await client.SolveAsync(new() { Problem = problem, Options = ShortRun });
        problem.Lanes.Add(
            new Lane
            {
                Plant = "town",
                Centre = "shop",
                Costs = { ["truck"] = 7 },
            }
        );
        DistributionSolveResponse timed = await client.SolveAsync(new() { Problem = problem, Options = ShortRun });
        problem.Lanes[0] = new Lane
        {
            Plant = "town",
            Centre = "shop",
            OutboundTime = 3,
        };
        DistributionSolveResponse priced = await client.SolveAsync(new() { Problem = problem, Options = ShortRun });

        Assert.Equal((2 * (36 + 18.0), 1, 1.5), Describe(made));
        Assert.Equal((7, 1, 1.5), Describe(timed));
        Assert.Equal((2 * (36 + 18.0), 3, 6), Describe(priced));
        Assert.Equal(4, cluster.Engine.PairCount);

        static (double Cost, double Arrival, double Return) Describe(DistributionSolveResponse response) =>
            (
                response.Summary.Objective,
                response.Solution.Trips.Single().Arrival,
                response.Solution.Trips.Single().Return
            );
    }

    [Fact]
    public async Task A_vehicle_drives_by_its_own_profile_and_parks_once_for_two_customers_at_one_place()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();
        BalancedProblem problem = CreateFleetProblem("bike");
        problem.Profiles["bike"] = ByRoad("bicycle");
        problem.Vehicles[0].FixedCost = 100;
        problem.Balance = Balance.None;
        problem.Customers[0].SetupTime = 0.25;
        problem.Customers[1].SetupTime = 0.25;

        BalancedSolveResponse response = await new BalancedService.BalancedServiceClient(
            cluster.Gateway.Channel
        ).SolveAsync(new() { Problem = problem, Options = ShortRun });

        BalancedRoute route = response.Solution.Front.Single().Routes.Single();
        Assert.Equal("by bike", route.Vehicle);
        Assert.Equal(36 + 18, route.Distance);
        Assert.Equal(3 + 0.25, route.Duration);
    }

    [Fact]
    public async Task Each_profile_of_a_balanced_problem_gets_its_own_matrices_over_shared_indices()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();
        BalancedProblem problem = CreateFleetProblem("bike", "drone");
        problem.Profiles["bike"] = ByRoad("bicycle");
        problem.Profiles["drone"] = new Travel { Speed = 50, Detour = 2 };
        problem.Profiles["unused"] = ByRoad("truck");

        var resolved = (BalancedSolveRequest)
            await ResolveAsync(cluster, new BalancedSolveRequest { Problem = problem });

        Assert.Equal([1, 1], resolved.Problem.Customers.Select(customer => customer.Location.Index));
        Assert.Equal(["bike", "drone"], resolved.Problem.Profiles.Keys.Order());
        Assert.Equal(0.5, resolved.Problem.Travel.Durations[1].Values[0]);
        Assert.Equal(1, resolved.Problem.Profiles["bike"].Durations[1].Values[0]);
        Assert.Equal(
            2 * 0.18 * GreatCircle.KilometresPerDegree,
            resolved.Problem.Profiles["drone"].Distances[1].Values[0],
            1e-9
        );
        Assert.Equal(2 * 4, cluster.Engine.PairCount);
    }

    [Fact]
    public async Task Roads_beside_a_profile_with_a_matrix_use_the_callers_indices()
    {
        await using RoadsCluster cluster = await RoadsCluster.StartAsync();
        BalancedProblem problem = CreateFleetProblem("boat");
        problem.Profiles["boat"] = new Travel { Distances = { new MatrixRow(), new MatrixRow(), new MatrixRow() } };
        problem.Depot.Location.Index = 2;
        problem.Customers[0].Location.Index = 0;
        problem.Customers[1].Location.Index = 0;

        var resolved = (BalancedSolveRequest)
            await ResolveAsync(cluster, new BalancedSolveRequest { Problem = problem });

        Assert.Equal(new MatrixRow { Columns = { 2, 0 }, Values = { 0, 36 } }, resolved.Problem.Travel.Distances[2]);
        Assert.Equal(new MatrixRow { Columns = { 2, 0 }, Values = { 18, 0 } }, resolved.Problem.Travel.Distances[0]);
    }

    [Fact]
    public void The_bound_on_the_cost_of_routes_allows_for_a_detour_and_for_roads_in_any_unit()
    {
        BalancedProblem problem = CreateFleetProblem();
        problem.Vehicles[0].TravelTimeCost = 1;
        problem.Travel.Roads = new RoadOptions { DistanceUnit = DistanceUnit.Metres, TimeUnit = TimeUnit.Seconds };
        double onRoads = RouteCostBound.Compute(problem);
        problem.Travel = new Travel { Speed = 1, Detour = 50 };
        double withDetour = RouteCostBound.Compute(problem);

        Assert.True(onRoads > 2 * (54_000 + 5400));
        Assert.True(withDetour > 2 * (2 * 50 * 40));
    }

    /// <summary>
    /// Creates a problem with two customers at one place, and a car beside one vehicle for each profile.
    /// </summary>
    private static BalancedProblem CreateFleetProblem(params string[] profiles) =>
        new()
        {
            Depot = new BalancedDepot { Id = "depot", Location = At(10, 20) },
            Customers =
            {
                new BalancedCustomer { Id = "upstairs", Location = At(10.18, 20) },
                new BalancedCustomer { Id = "downstairs", Location = At(10.18, 20) },
            },
            Vehicles =
            {
                profiles.Prepend("").Select(profile => new BalancedVehicle { Id = $"by {profile}", Profile = profile }),
            },
            Travel = ByRoad(),
        };

    /// <summary>Returns the request as the gateway would send it to the family's service.</summary>
    private static async Task<IMessage> ResolveAsync(RoadsCluster cluster, IMessage request)
    {
        Family family = Family.All.Single(candidate => candidate.Solve.Descriptor.InputType == request.Descriptor);
        var backend = cluster.Gateway.GetKeyed<Rumbo.Gateway.Backends.Backend>(family);
        using var memory = new Rumbo.Hosting.MemoryLease(
            cluster.Gateway.Get<Rumbo.Hosting.MemoryBudget>(),
            "",
            isJob: false
        );
        return await cluster
            .Gateway.Get<RoadTravelResolver>()
            .ResolveAsync(backend, request, _ => { }, InProcess.UnlimitedCall, memory);
    }
}
