using Rumbo.Common;

namespace Rumbo.Tests.Formats;

/// <summary>Checks the columns of a fleet whose meaning depends on their cells or on another table.</summary>
public sealed class FleetColumnMeaningTests
{
    [Theory]
    [InlineData("5,,", "s pickup", 0)]
    [InlineData(",8:00-10:00,", "s pickup", 0)]
    [InlineData(",,30", "s pickup", 0.5)]
    [InlineData(",14:00-15:00,15", "a", 0.25)]
    [InlineData(",,", "a", 0.25)]
    public void A_shipment_never_changes_an_order_at_its_address(string cells, string pickupId, double serviceTime)
    {
        InMemoryFiles files = Create($"kg,window,service (min)\na,1,1,{cells}\nb,2,2,,,")
            .WithFile("shipments.csv", "id,from,to,pickup window,service (min)\ns,a,b,14:00-15:00,15\n");

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        BalancedCustomer end = problem.Customers.Single(customer => customer.Id == problem.Shipments[0].Pickup);
        Assert.Equal((pickupId, 14, 0.25, 0), (end.Id, end.Window.Start, end.ServiceTime, end.Demand));
        Assert.Equal(serviceTime, problem.Customers[0].ServiceTime);
        Assert.Equal(pickupId == "a", problem.Customers[0].Window?.Start == 14);
    }

    [Theory]
    [InlineData("Tail lift", "x", "tail_lift", "yes", "no", "tail_lift")]
    [InlineData("Frío", "S", "Frío", "S", "N", "Frío")]
    [InlineData("Needs", "crane", "Features", "crane", "", "crane")]
    [InlineData("Anforderung", "Kran", "Ausstattung", "Kran", "", "Kran")]
    [InlineData("Requires", "crane", "Body", "crane", "", "crane")]
    public void Columns_that_answer_each_other_are_skills(
        string need,
        string cell,
        string offer,
        string first,
        string second,
        string skill
    )
    {
        InMemoryFiles files = Create($"{need}\na,1,1,{cell}\nb,2,2,", $"id,{offer}\nu,{first}\nv,{second}\n");

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        Assert.Equal([skill, ""], problem.Customers.Select(customer => string.Concat(customer.Skills)));
        Assert.Equal([skill, ""], problem.Vehicles.Select(vehicle => string.Concat(vehicle.Skills)));
        Assert.Empty(files.Context.Warnings);
    }

    [Theory]
    [InlineData("Zone\na,1,1,N", "id,Zone\nu,N\nv,S", "--column customers.skills=Zone --column vehicles.skills=Zone")]
    [InlineData("skills,Handling\na,1,1,ice,crane", "id,skills\nu,ice;crane", "\"Handling\" to \"skills\"")]
    [InlineData("Driver\na,1,1,Eva", "id\nEva\nTom", "--column customers.allowedVehicles=Driver")]
    [InlineData("window,Earliest load\na,1,1,8:00-12:00,9:00", "id\nu", "--column customers.releaseTime=")]
    [InlineData("kg,Type\na,1,1,2,delivery\nb,2,2,3,swap", "id,capacity\nu,9", "\"swap\"")]
    [InlineData("kg,Remark\na,1,1,2,pickup", "id,capacity\nu,9", "the header type")]
    [InlineData("kg\na,1,1,2", "id,capacity_m3,capacity_kg\nu,9,9", "A capacity needs")]
    [InlineData("colour\na,1,1,red", "id,overtime rate\nu,9", "vehicles.csv. To read a column")]
    public void A_column_in_doubt_gets_advice_that_suits_it(string orders, string vehicles, string advice)
    {
        InMemoryFiles files = Create(orders, vehicles);

        files.ReadProblem<BalancedProblem>();

        Assert.Contains(advice, Assert.Single(files.Context.Warnings));
    }

    [Theory]
    [InlineData("Type", "Delivery", "Collection", 3)]
    [InlineData("Auftragsart", "Lieferung", "Abholung", 3)]
    [InlineData("Movimiento", "entrega", "recogida", 3)]
    [InlineData("Type", "D", "P", 3)]
    [InlineData("Type", "shop", "bar", 0)]
    public void The_loads_of_a_collection_are_pickups(string header, string first, string second, double pickup)
    {
        InMemoryFiles files = Create($"kg,{header}\na,1,1,2,{first}\nb,2,2,3,{second}", "id,capacity\nu,9");

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        Assert.Equal([(2, 0), (3 - pickup, pickup)], problem.Customers.Select(order => (order.Demand, order.Pickup)));
        Assert.Empty(files.Context.Warnings);
    }

    [Fact]
    public void A_ready_time_beside_a_window_is_the_release_time()
    {
        InMemoryFiles files = Create("Delivery window,Ready at\na,1,1,13:00-16:00,10:30");

        BalancedCustomer customer = files.ReadProblem<BalancedProblem>().Customers[0];

        Assert.Equal((13, 10.5), (customer.Window.Start, customer.ReleaseTime));
    }

    [Fact]
    public void Short_German_and_Spanish_headers_and_a_number_of_trips_are_understood()
    {
        InMemoryFiles files = new InMemoryFiles(Family.Balanced, "--speed 40")
            .WithFile("customers.csv", "Kunde;Breite;Länge\na;48,14;11,58\n")
            .WithFile("depots.csv", "Lager;Breite;Länge;Ladezeit (min)\nd;48,25;11,65;15\n")
            .WithFile("vehicles.csv", "id;Pause ab;Pause bis;Paradas máx.;max trips\nu;11:00;11:30;7;3\n");

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        Assert.Equal(48.14, problem.Customers[0].Location.Latitude);
        Assert.Equal(0.25, problem.Depot.ReloadTime);
        FleetAssert.Equal(
            "{'id': 'u', 'count': 1, 'maxStops': 7, 'maxReloads': 2, 'reloadDepots': ['d'], "
                + "'breaks': [{'id': 'pause', 'window': {'start': 11, 'end': 11}, 'duration': 0.5}]}",
            problem.Vehicles[0]
        );
        Assert.Empty(files.Context.Warnings);
    }

    [Fact]
    public void The_width_and_length_of_parcels_are_not_coordinates()
    {
        InMemoryFiles files = new InMemoryFiles(Family.Balanced, "").WithFile(
            "customers.csv",
            "Kunde;Breite;Länge\na;0,45;1,25\nb;0,85;1,15\n"
        );

        Assert.Contains("has no column for x and y", files.ReadErrors());
    }

    /// <summary>Creates a depot, and orders whose first columns are id, x and y.</summary>
    private static InMemoryFiles Create(string orders, string vehicles = "id\nu\n") =>
        new InMemoryFiles(Family.Balanced, "")
            .WithFile("customers.csv", $"id,x,y,{orders}\n")
            .WithFile("depots.csv", "id,x,y\nd,0,0\n")
            .WithFile("vehicles.csv", vehicles);
}
