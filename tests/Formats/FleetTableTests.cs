using Rumbo.Common;

namespace Rumbo.Tests.Formats;

/// <summary>Checks how the columns of customers and vehicles become the fields of a fleet problem.</summary>
public sealed class FleetTableTests
{
    private const string Place = "'id': 'a', 'location': {'x': 1, 'y': 1}";

    [Fact]
    public void The_example_tables_are_the_example_problem()
    {
        var files = new InMemoryFiles(Family.Balanced, "--speed 30");
        foreach (string path in Directory.GetFiles(RepositoryFiles.PathOf("examples/tables/fleet")))
        {
            files.WithFile(Path.GetFileName(path), File.ReadAllBytes(path));
        }

        BalancedProblem expected = BalancedProblem.Parser.ParseJson(
            File.ReadAllText(RepositoryFiles.PathOf("examples/fleet.json"))
        );
        foreach (BalancedVehicle vehicle in expected.Vehicles.Where(vehicle => !vehicle.HasCount))
        {
            vehicle.Count = 1;
        }

        expected.Vehicles[0].Breaks[0].Id = "break";

        Assert.Equal(expected, files.ReadProblem<BalancedProblem>());
        Assert.Empty(files.Context.Warnings);
    }

    [Theory]
    [InlineData("window", "15:00-18:00; 8:00-12:00")]
    [InlineData("window,window 2", "8:00-12:00,15:00-18:00")]
    [InlineData("tw1_start,tw1_end,tw2_start,tw2_end", "8:00,12:00,15:00,18:00")]
    [InlineData("start,end,start2,end2", "8,12,15,18")]
    [InlineData("Horario mañana,Horario tarde", "8:00-12:00,15:00-18:00")]
    [InlineData("Zeitfenster 1 von,Zeitfenster 1 bis,Zeitfenster 2 von,Zeitfenster 2 bis", "8:00,12:00,15:00,18:00")]
    public void A_customer_may_have_several_windows(string headers, string cells)
    {
        InMemoryFiles files = Create(headers, cells);

        BalancedCustomer customer = files.ReadProblem<BalancedProblem>().Customers[0];

        FleetAssert.Equal($"{{{Place}, 'windows': [{{'start': 8, 'end': 12}}, {{'start': 15, 'end': 18}}]}}", customer);
        Assert.Empty(files.Context.Warnings);
    }

    [Theory]
    [InlineData("demand,pickup", "3,2", "", "'demand': 3, 'pickup': 2")]
    [InlineData("pallets,pickup pallets", "3,2", "", "'demand': 3, 'pickup': 2")]
    [InlineData("service (min),Rüstzeit (min)", "30,15", "", "'serviceTime': 0.5, 'setupTime': 0.25")]
    [InlineData("releaseTime,Penalización", "9:30,70", "", "'releaseTime': 9.5, 'penalty': 70")]
    [InlineData("fine,kerb", "70,2", "--column penalty=fine --column setupTime=kerb", "'setupTime': 2, 'penalty': 70")]
    [InlineData("serviceTimeByType.van", "2", "", "'serviceTimeByType': {'van': 2}")]
    [InlineData("address 2,phone 2,parking", "rear,555,20", "", "'demand': 0")]
    public void A_customers_columns_give_its_fields(string headers, string cells, string flags, string fields)
    {
        InMemoryFiles files = Create(headers, cells, flags: flags);

        FleetAssert.Equal($"{{{Place}, {fields}}}", files.ReadProblem<BalancedProblem>().Customers[0]);
        Assert.Empty(files.Context.Warnings);
    }

    [Theory]
    [InlineData("weight,pallets", "capacity_kg,capacity_pallets", "", "kg", "pallets")]
    [InlineData("demand_kg,demand_m3", "capacity (kg),capacity (m3)", "", "kg", "m3")]
    [InlineData("Gewicht,Paletten", "Nutzlast,Stellplätze", "", "weight", "paletten")]
    [InlineData("Peso bruto,Volumen", "peso máximo,volumen máximo", "", "weight", "volume")]
    [InlineData("frozen_kg,dry_kg", "capacity_frozen_kg,capacity_dry_kg", "", "frozen", "dry")]
    [InlineData("kegs,cylinders", "max_kegs,max_cylinders", "", "kegs", "cylinders")]
    [InlineData("demands.a,demands.b", "capacities.a,capacities.b", "", "a", "b")]
    [InlineData(
        "p,q",
        "r,s",
        "--column demands.a=p --column customers.demands.b=q --column capacities.a=r --column capacities.b=s",
        "a",
        "b"
    )]
    public void Loads_are_named_after_the_capacities_that_measure_the_same(
        string loads,
        string capacities,
        string flags,
        string first,
        string second
    )
    {
        InMemoryFiles files = Create(loads, "30,2", $"id,{capacities}\nv,900,4\n", flags);

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        FleetAssert.Equal($"{{{Place}, 'demands': {{'{first}': 30, '{second}': 2}}}}", problem.Customers[0]);
        FleetAssert.Equal(
            $"{{'id': 'v', 'count': 1, 'capacities': {{'{first}': 900, '{second}': 4}}}}",
            problem.Vehicles[0]
        );
        Assert.Empty(files.Context.Warnings);
    }

    [Fact]
    public void A_named_capacity_is_converted_to_the_unit_of_its_load_and_may_be_blank()
    {
        InMemoryFiles files = Create("kg,pallets", "30,2", "id,payload (t),pallets\nv,1.5,\nw,2,8\n");

        BalancedVehicle vehicle = files.ReadProblem<BalancedProblem>().Vehicles[0];

        FleetAssert.Equal("{'id': 'v', 'count': 1, 'capacities': {'kg': 1500, 'pallets': 'Infinity'}}", vehicle);
    }

    [Fact]
    public void A_single_capacity_takes_the_load_that_it_measures_and_the_other_gets_a_warning()
    {
        InMemoryFiles files = Create("kg,pallets", "30,2", "id,capacity_pallets\nv,4\nw,6\n");

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        Assert.Equal(2, problem.Customers[0].Demand);
        Assert.Equal([4, 6], problem.Vehicles.Select(vehicle => vehicle.Capacity));
        Assert.Contains("\"kg\"", Assert.Single(files.Context.Warnings));
    }

    [Fact]
    public void A_plain_capacity_may_stand_beside_a_named_one()
    {
        InMemoryFiles files = Create("quantity,kg", "3,20", "id,capacity,capacity_kg\nv,4,600\n");

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        FleetAssert.Equal($"{{{Place}, 'demand': 3, 'demands': {{'kg': 20}}}}", problem.Customers[0]);
        FleetAssert.Equal("{'id': 'v', 'count': 1, 'capacity': 4, 'capacities': {'kg': 600}}", problem.Vehicles[0]);
    }

    [Theory]
    [InlineData("shift", "7:00-15:30", "'shift': {'start': 7, 'end': 15.5}")]
    [InlineData("start,end", "7:00,15:30", "'shift': {'start': 7, 'end': 15.5}")]
    [InlineData("start,end", "7,15.5", "'shift': {'start': 7, 'end': 15.5}")]
    [InlineData("Schichtbeginn,Schichtende", "7:00,15:30", "'shift': {'start': 7, 'end': 15.5}")]
    [InlineData("start,end", "d,open", "'openEnded': true")]
    [InlineData("Return to depot,flexibleStart", "no,yes", "'openEnded': true, 'flexibleStart': true")]
    [InlineData("max_hours,max km,max stops", "8,120,9", "'maxDuration': 8, 'maxDistance': 120, 'maxStops': 9")]
    [InlineData(
        "Coût fixe,Coût par km,Coût horaire",
        "50,0.5,20",
        "'fixedCost': 50, 'distanceCost': 0.5, 'durationCost': 20"
    )]
    [InlineData("cost per minute,speedFactor", "0.5,0.8", "'durationCost': 30, 'speedFactor': 0.8")]
    [InlineData("pinned,reload,maxReloads", "A,yes,2", "'pinned': ['a'], 'reloadDepots': ['d'], 'maxReloads': 2")]
    [InlineData(
        "break",
        "12:00-12:30",
        "'breaks': [{'id': 'break', 'window': {'start': 12, 'end': 12}, 'duration': 0.5}]"
    )]
    [InlineData(
        "break,break_minutes",
        "12:00-14:00,30",
        "'breaks': [{'id': 'break', 'window': {'start': 12, 'end': 14}, 'duration': 0.5}]"
    )]
    [InlineData(
        "lunch",
        "30 min between 12:00 and 14:00",
        "'breaks': [{'id': 'lunch', 'window': {'start': 12, 'end': 14}, 'duration': 0.5}]"
    )]
    [InlineData(
        "break_start,break_end,break",
        "12:00,14:00,0:30",
        "'breaks': [{'id': 'break', 'window': {'start': 12, 'end': 14}, 'duration': 0.5}]"
    )]
    public void A_vehicles_columns_give_its_fields(string headers, string cells, string fields)
    {
        InMemoryFiles files = Create("colour", "red", $"id,{headers}\nv,{cells}\n");

        FleetAssert.Equal($"{{'id': 'v', 'count': 1, {fields}}}", files.ReadProblem<BalancedProblem>().Vehicles[0]);
        Assert.Empty(files.Context.Warnings);
    }

    [Fact]
    public void Speeds_become_factors_of_the_highest()
    {
        BalancedProblem problem = Create("colour", "red", "id,speed\nbike,10\nvan,40\n").ReadProblem<BalancedProblem>();

        Assert.Equal(40, problem.Travel.Speed);
        Assert.Equal(0.25, problem.Vehicles[0].SpeedFactor);
        Assert.False(problem.Vehicles[1].HasSpeedFactor);
    }

    [Fact]
    public void Skills_ignore_letter_case_and_a_type_allows_all_of_its_vehicles()
    {
        InMemoryFiles files = Create(
            "skills,allowed vehicles",
            "Cold; lift,van",
            "id,type,skills\nu,van,cold\nv,Van,LIFT;cold\nw,lorry,\n"
        );

        BalancedProblem problem = files.ReadProblem<BalancedProblem>();

        Assert.Equal(["u", "v"], problem.Customers[0].AllowedVehicles);
        Assert.Equal(problem.Customers[0].Skills.Order(), problem.Vehicles[1].Skills.Order());
        Assert.Empty(files.Context.Warnings);
    }

    [Theory]
    [InlineData("skills", "cold", "id,count\nv,2\n", "column skills")]
    [InlineData("vehicle", "old truck", "id,count\nv,2\n", "ids or the types")]
    [InlineData("kg,pallets,pickup", "1,2,3", "id,kg,pallets\nv,8,9\n", "--column customers.pickups.kg=pickup")]
    [InlineData("kg", "1", "id,capacity_kg,capacity_m3\nv,8,9\n", "\"capacity_m3\"")]
    [InlineData("colour", "red", "id,start_lat,profile\nv,8.1,bike\n", "\"profile\"")]
    public void A_rule_that_the_other_table_cannot_answer_is_named_as_unused(
        string headers,
        string cells,
        string vehicles,
        string expected
    )
    {
        InMemoryFiles files = Create(headers, cells, vehicles);

        files.ReadProblem<BalancedProblem>();

        string warning = Assert.Single(files.Context.Warnings);
        Assert.StartsWith(InputWarnings.UnusedRulePrefix, warning);
        Assert.Contains(expected, warning);
    }

    [Theory]
    [InlineData("allowedVehicles", "w", "id\nv\n", "\"w\", which is not a vehicle")]
    [InlineData("colour", "red", "id,pinned\nv,a;z\n", "\"z\", which is not a customer")]
    [InlineData("colour", "red", "id,depot\nv,d\nw,z\n", "\"z\" is not among the depots")]
    [InlineData("colour", "red", "id,break\nv,12:00\n", "how long the break is")]
    [InlineData("window", "8:00-9:00", "id,shift,maxDuration\nv,7:00-9:00,480\n", "has no unit")]
    [InlineData("colour", "red", "id,cost per km\nv,$1.20\nw,dear\n", "\"dear\" is not a number")]
    [InlineData("gross kg,net kg", "2,1", "id,capacity_kg\nv,5\n", "could each be demand")]
    public void A_cell_that_cannot_be_honoured_is_an_error(
        string headers,
        string cells,
        string vehicles,
        string expected
    ) => Assert.Contains(expected, Create(headers, cells, vehicles).ReadErrors());

    [Fact]
    public void Dated_times_in_all_tables_count_from_the_same_midnight()
    {
        InMemoryFiles files = Create("start", "2031-05-02 09:00", "id,shift_start\nv,2031-05-03 07:00\n");

        Assert.Equal(31, files.ReadProblem<BalancedProblem>().Vehicles[0].Shift.Start);
    }

    /// <summary>Creates a depot and one customer with these cells, and perhaps a table of vehicles.</summary>
    private static InMemoryFiles Create(string headers, string cells, string? vehicles = null, string flags = "")
    {
        InMemoryFiles files = new InMemoryFiles(Family.Balanced, flags).WithFile(
            "customers.csv",
            $"id,x,y,{headers}\nd,0,0\na,1,1,{cells}\n"
        );
        return vehicles is null ? files : files.WithFile("vehicles.csv", vehicles);
    }
}
