using static Rumbo.Tests.Balanced.Fleets.FleetProblems;

namespace Rumbo.Tests.Balanced.Fleets;

/// <summary>Tests what <c>Validate</c> says about the plans of fleet problems.</summary>
public sealed class FleetValidationTests
{
    private const string Lunch = "'breaks': [{'id': 'lunch', 'window': {'start': 5, 'end': 7}, 'duration': 3}]";

    [Theory]
    [InlineData("", "'skills': ['cold']", "", "skills b 1")]
    [InlineData("'capacity': 5", "'demand': 7", "", "capacity a,b,c 2")]
    [InlineData("'capacities': {'kg': 5}", "'pickups': {'kg': 8}", "", "capacity a,b,c 3")]
    [InlineData("'maxStops': 2", "", "", "max-stops van 1")]
    [InlineData("'maxDistance': 11", "", "", "max-distance van 1")]
    [InlineData("'maxTravelTime': 4, 'speedFactor': 2", "", "", "max-travel-time van 2")]
    [InlineData("'maxDuration': 12", "'setupTime': 3", "", "max-duration van 3")]
    [InlineData("'shift': {'start': 2, 'end': 13}", "", "", "shift van 1")]
    [InlineData("'end': 'far'", "", "", "depot-window far 1")]
    [InlineData("'start': 'far', 'openEnded': true", "'releaseTime': 11", "", "departure far 2")]
    [InlineData("'flexibleStart': true", "'releaseTime': 3", "'departure': 1", "departure van 2")]
    [InlineData("", "'windows': [{'end': 1}, {'start': 2, 'end': 3}]", "", "window b 1")]
    [InlineData("'pinned': ['a', 'c']", "", "", "pinned a,c 1")]
    [InlineData("'count': 0", "", "", "vehicle-count van 1")]
    [InlineData("", "", "'vehicle': 'bus'", "unknown-vehicle bus 1")]
    [InlineData("", "", "'reloads': [{'after': 1, 'depot': 'base'}]", "reload base 1")]
    [InlineData("'reloadDepots': ['base']", "", "'reloads': [{'after': 3, 'depot': 'base'}]", "reload base 1")]
    [InlineData(
        "'reloadDepots': ['base'], 'maxReloads': 0",
        "",
        "'reloads': [{'after': 1, 'depot': 'base'}]",
        "reload van 1"
    )]
    [InlineData(Lunch, "'serviceTime': 4", "'breaks': [{'id': 'lunch', 'after': 2}]", "break lunch 1")]
    [InlineData(Lunch, "", "'breaks': [{'id': 'tea'}]", "break tea 1; missed-break lunch 1")]
    [InlineData(
        "'breaks': [{'id': 'rest', 'maxLoad': 1}]",
        "'demand': 3",
        "'breaks': [{'id': 'rest'}]",
        "break-load rest 2"
    )]
    public void A_broken_rule_is_reported_with_its_ids_and_amount(string van, string b, string route, string expected)
    {
        BalancedValidateResponse response = Line(van, b: b).Validate(CreatePlan(fields: route));

        Assert.False(response.Feasible);
        Assert.Equal(expected, Describe(response.Violations));
    }

    [Theory]
    [InlineData("c b a", "shipment c 1; shipment a 1")]
    [InlineData("a b", "shipment a 1")]
    public void A_shipment_must_be_whole_and_in_order(string customers, string expected)
    {
        BalancedProblem problem = Line(
            problem: "'shipments': [{'id': 's', 'pickup': 'a', 'delivery': 'c', 'penalty': 5}]"
        );

        BalancedValidateResponse response = problem.Validate(CreatePlan(customers));

        Assert.Equal(expected, Describe(response.Violations));
    }

    [Fact]
    public void A_vehicle_must_be_allowed_and_be_named_if_there_are_several_kinds()
    {
        BalancedProblem problem = Line(a: "'allowedVehicles': ['bus']", problem: "'vehicles': [{'id': 'bus'}]");

        Assert.Equal(
            "allowed-vehicles a 1",
            Describe(problem.Validate(CreatePlan(fields: "'vehicle': 'van'")).Violations)
        );
        Assert.Equal("unknown-vehicle  1", Describe(problem.Validate(CreatePlan()).Violations));
    }

    [Fact]
    public void The_cost_has_every_part_and_includes_the_penalties()
    {
        const string Van =
            "'fixedCost': 100, 'distanceCost': 2, 'durationCost': 3, 'travelTimeCost': 5, 'serviceTimeCost': 7";
        BalancedProblem problem = Line(Van, a: "'serviceTime': 1, 'window': {'start': 4}", c: "'penalty': 3");

        BalancedPlan plan = problem.Validate(CreatePlan("a b")).Solution.Front[0];

        var expected = new CostParts
        {
            Fixed = 100,
            Distance = 16,
            Duration = 33,
            TravelTime = 40,
            ServiceTime = 7,
            Penalties = 3,
        };
        Assert.Equal(expected, plan.CostParts);
        Assert.Equal((199, 8), (plan.Cost, plan.Distance));
        Assert.Equal((11, 9, 2), (plan.Routes[0].Duration, plan.Routes[0].WorkingTime, plan.Routes[0].Wait));
    }

    [Fact]
    public void A_shipment_stays_on_board_through_a_reload_that_waits_for_its_goods()
    {
        BalancedProblem problem = Line(
            "'reloadDepots': ['base']",
            a: "'demand': 4, 'pickup': 1",
            b: "'demand': 2, 'releaseTime': 9",
            problem: "'shipments': [{'id': 's', 'pickup': 'a', 'delivery': 'c', 'amount': 10}]"
        );

        BalancedRoute route = problem
            .Validate(CreatePlan(fields: "'reloads': [{'after': 1, 'depot': 'base'}]"))
            .Solution.Front[0]
            .Routes[0];

        Reload reload = Assert.Single(route.Reloads);
        Assert.Equal((4, 5, 9, 10), (reload.Arrival, reload.Wait, reload.Start, reload.Departure));
        Assert.Equal((4, 12), (route.StartLoad, reload.Load));
        Assert.Equal([11, 10, 0], route.Visits.Select(visit => visit.Load));
    }

    [Fact]
    public void A_departure_and_a_break_that_are_left_out_are_chosen_to_make_the_day_shortest()
    {
        BalancedProblem problem = Line(
            $"'flexibleStart': true, {Lunch}",
            a: "'window': {'end': 5}",
            c: "'window': {'start': 12}"
        );

        BalancedRoute route = problem.Validate(CreatePlan()).Solution.Front[0].Routes[0];

        // The break fills the time that the vehicle would otherwise wait.
        Assert.Equal((3, 15, 0), (route.Departure, route.Duration, route.Wait));
        Assert.Equal("lunch", Assert.Single(route.Breaks).Id);
    }

    [Fact]
    public void The_best_departure_is_found_for_a_break_that_the_plan_places()
    {
        BalancedProblem problem = Line($"'flexibleStart': true, {Lunch}", c: "'window': {'start': 40}");

        BalancedRoute route = problem
            .Validate(CreatePlan(fields: "'breaks': [{'id': 'lunch', 'after': 2}]"))
            .Solution.Front[0]
            .Routes[0];

        Assert.Equal((3, 7), (route.Departure, route.Breaks[0].Start));
    }

    [Fact]
    public void A_required_break_does_not_make_a_short_route_wait_for_an_optional_one()
    {
        const string Breaks =
            "'breaks': [{'id': 'lunch', 'window': {'start': 20, 'end': 21}}, {'id': 'check', 'required': true}]";

        BalancedRoute route = Line(Breaks).Validate(CreatePlan()).Solution.Front[0].Routes[0];

        Assert.Equal((12, "check"), (route.Duration, Assert.Single(route.Breaks).Id));
    }

    [Fact]
    public void The_latest_departure_is_feasible_with_timestamps_in_milliseconds()
    {
        const double Now = 1.7e12;
        for (int count = 5; count < 40; count++)
        {
            BalancedProblem problem = BalancedProblems.Line([
                .. Enumerable.Range(1, count).Select(index => index * Math.PI),
            ]);
            problem.Vehicles.Add(new BalancedVehicle { Id = "van", FlexibleStart = true });
            problem.Customers[^2].Window = new Window { Start = Now, End = Now + 1000 };
            problem.Customers[^1].Window = new Window { Start = Now + 5000 };
            string ids = string.Join(' ', problem.Customers.Select(customer => customer.Id));

            Assert.Empty(problem.Validate(CreatePlan(ids)).Violations);
        }
    }

    [Fact]
    public void A_pinned_delivery_makes_its_optional_pickup_required()
    {
        const string Fields = "'defaultPenalty': 9, 'shipments': [{'id': 's', 'pickup': 'a', 'delivery': 'b'}]";

        BalancedValidateResponse response = Line("'pinned': ['b']", problem: Fields).Validate(new BalancedSolution());

        Assert.Equal("pinned b 1", Describe(response.Violations));
        Assert.Equal("c", Assert.Single(response.Solution.Front[0].Unserved).Customer);
    }

    [Fact]
    public void Setup_is_needed_only_for_the_first_of_several_customers_at_one_location()
    {
        BalancedProblem problem = Line(a: "'setupTime': 1", b: "'setupTime': 2", c: "'setupTime': 4");
        problem.Customers[1].Location = problem.Customers[0].Location;

        BalancedRoute route = problem.Validate(CreatePlan()).Solution.Front[0].Routes[0];

        Assert.Equal([1, 0, 4], route.Visits.Select(visit => visit.SetupTime));
    }
}
