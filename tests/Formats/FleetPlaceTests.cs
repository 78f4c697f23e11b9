using Rumbo.Common;

namespace Rumbo.Tests.Formats;

/// <summary>Checks how tables give several depots and the ends of shipments, with and without roads.</summary>
public sealed class FleetPlaceTests
{
    private const string Customers = "id,x,y,demand\na,1,1,2\nb,2,2,3\n";
    private const string Depots = "id,x,y\nnorth,0,9\nsouth,0,-9\n";

    [Fact]
    public void Without_vehicles_each_depot_has_as_many_as_it_needs()
    {
        InMemoryFiles files = Create("", "customers.csv", Customers, "depots.csv", Depots);

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        Assert.Equal([("north", 2), ("south", 2)], problem.Vehicles.Select(vehicle => (vehicle.Start, vehicle.Count)));
        Assert.Empty(files.Context.Warnings);
    }

    [Theory]
    [InlineData("id,x,y,type,demand\na,1,1,shop,2\nn,0,9,depot,\ns,0,-9,depot,\n", "", "n s")]
    [InlineData("id,x,y,is_depot\na,1,1,0\nn,0,9,1\ns,0,-9,1\n", "", "n s")]
    [InlineData("id,x,y,demand\nLager 1,0,9,\nLager 2,0,-9,\na,1,1,2\n", "", "Lager 1 Lager 2")]
    [InlineData("id,x,y,type,demand\na,1,1,shop,2\nn,0,9,depot,\ns,0,-9,depot,\n", "--depot s", "s")]
    [InlineData("id,x,y\nWarehouse 1,0,9\nWarehouse 2,0,-9\na,1,1\n", "", "Warehouse 1")]
    public void Rows_that_are_called_depots_and_have_no_order_are_the_depots(string csv, string flags, string expected)
    {
        BalancedProblem problem = Create(flags, "customers.csv", csv).ReadProblem<BalancedProblem>();

        IEnumerable<BalancedDepot> depots = problem.Depot is null ? problem.Depots : [problem.Depot];
        Assert.Equal(expected, string.Join(' ', depots.Select(depot => depot.Id)));
    }

    [Fact]
    public void Rows_that_vehicles_name_are_depots_and_the_first_row_stays_a_customer()
    {
        InMemoryFiles files = Create(
            "",
            "customers.csv",
            $"{Customers}yard,0,0,\nhome,5,5,\n",
            "vehicles.csv",
            "id,start,end\nv,Yard,home\n"
        );

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        Assert.Equal(["a", "b"], problem.Customers.Select(customer => customer.Id));
        FleetAssert.Equal("{'id': 'v', 'count': 1, 'start': 'yard', 'end': 'home'}", problem.Vehicles[0]);
    }

    [Fact]
    public void Numbers_under_start_are_depots_if_the_depots_have_those_ids()
    {
        InMemoryFiles files = Create(
            "",
            "customers.csv",
            Customers,
            "depots.csv",
            "id,x,y\n7,0,9\n8,0,-9\n",
            "vehicles.csv",
            "id,start\nv,8\nw,7\n"
        );

        Assert.Equal(["8", "7"], files.ReadProblem<BalancedProblem>().Vehicles.Select(vehicle => vehicle.Start));
    }

    [Theory]
    [InlineData("id,count\nv,2\n", "", "\"south\"")]
    [InlineData("id,depot\nv,north\n", "--depot south", "\"south\"")]
    public void A_depot_without_vehicles_is_named_as_unused(string vehicles, string flags, string expected)
    {
        InMemoryFiles files = Create(flags, "customers.csv", Customers, "depots.csv", Depots, "vehicles.csv", vehicles);

        files.ReadProblem<BalancedProblem>();

        Assert.Contains(expected, Assert.Single(files.Context.Warnings));
    }

    [Theory]
    [InlineData(",b,south,a,north\nb,0,6,3,5\nsouth,6,0,4,1\na,3,4,0,2\nnorth,5,1,2,0\n")]
    [InlineData("0,1,2,5\n1,0,4,6\n2,4,0,3\n5,6,3,0\n")]
    [InlineData("from,to,distance\nnorth,south,1\nnorth,a,2\nnorth,b,5\nsouth,a,4\nsouth,b,6\na,b,3\n")]
    public void Roads_join_several_depots(string roads)
    {
        InMemoryFiles files = Create(
            "--roads two-way",
            "customers.csv",
            "id\na\nb\n",
            "depots.csv",
            "id\nnorth\nsouth\n",
            "distances.csv",
            roads
        );

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        MatrixRow fromSouth = problem.Travel.Distances[problem.Depots[1].Location.Index];
        Assert.Equal([4, 6], problem.Customers.Select(customer => fromSouth.Values[customer.Location.Index]));
    }

    [Theory]
    [InlineData("shipments.csv", "pickup_x,pickup_y,delivery_x,delivery_y,pickup_window,delivery_end,kg")]
    [InlineData("orders.csv", "from x,from y,to x,to y,collection time window,deliver by,weight")]
    [InlineData("Envíos.csv", "x origen,y origen,x destino,y destino,ventana de recogida,entrega hasta,peso")]
    public void A_shipment_may_be_one_row_with_both_addresses(string name, string headers)
    {
        InMemoryFiles files = Create(
            "",
            name,
            $"id,{headers}\ns,1,2,3,4,8:00-9:00,12:00,5\n",
            "depot.csv",
            "id,x,y\nd,0,0\n"
        );

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        FleetAssert.Equal(
            "{'id': 's', 'pickup': 's pickup', 'delivery': 's delivery', 'amount': 5}",
            problem.Shipments[0]
        );
        FleetAssert.Equal(
            "{'id': 's pickup', 'location': {'x': 1, 'y': 2}, 'window': {'start': 8, 'end': 9}}",
            problem.Customers[0]
        );
        FleetAssert.Equal(
            "{'id': 's delivery', 'location': {'x': 3, 'y': 4}, 'window': {'end': 12}}",
            problem.Customers[1]
        );
        Assert.Empty(files.Context.Warnings);
    }

    [Fact]
    public void A_place_in_several_shipments_gets_a_customer_for_each_without_repeating_its_order()
    {
        InMemoryFiles files = Create(
            "",
            "customers.csv",
            Customers,
            "depots.csv",
            Depots,
            "shipments.csv",
            "id,from,to\ns,a,b\nt,north,b\n"
        );

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        Assert.Equal(
            [("s pickup", "s delivery"), ("t pickup", "t delivery")],
            problem.Shipments.Select(shipment => (shipment.Pickup, shipment.Delivery))
        );
        Assert.Equal(
            [(1, 2), (2, 3), (1, 0), (2, 0), (9, 0), (2, 0)],
            problem.Customers.Select(customer => (customer.Location.Y, customer.Demand))
        );
    }

    [Fact]
    public void The_ends_of_shipments_may_be_known_only_to_the_roads()
    {
        InMemoryFiles files = Create(
            "",
            "depot.csv",
            "id\nd\n",
            "shipments.csv",
            "id,pickup,delivery\ns,mill,shop\nt,mill,d\n",
            "distances.csv",
            ",d,mill,shop\nd,0,1,2\nmill,1,0,3\nshop,2,3,0\n"
        );

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        Assert.Equal(
            [1, 2, 1, 0],
            problem.Customers.Select(customer => problem.Travel.Distances[0].Values[customer.Location.Index])
        );
    }

    [Fact]
    public void A_list_of_places_that_is_called_shipments_is_the_customers()
    {
        InMemoryFiles files = Create("", "shipments.csv", "id,x,y,pickup,delivery\na,1,1,2,3\n", "depots.csv", Depots);

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        Assert.Empty(problem.Shipments);
        Assert.Equal(2, Assert.Single(problem.Customers).Pickup);
    }

    [Fact]
    public void An_unknown_end_of_a_shipment_is_an_error()
    {
        InMemoryFiles files = Create(
            "",
            "customers.csv",
            Customers,
            "depots.csv",
            Depots,
            "shipments.csv",
            "pickup,delivery\na,z\n"
        );

        Assert.Contains("\"z\" is not the id of a customer", files.ReadErrors());
    }

    private static InMemoryFiles Create(string flags, params string[] namesAndTexts) =>
        namesAndTexts
            .Chunk(2)
            .Aggregate(new InMemoryFiles(Family.Balanced, flags), (files, pair) => files.WithFile(pair[0], pair[1]));
}
