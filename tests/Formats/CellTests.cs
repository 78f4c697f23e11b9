using Rumbo.Common;

namespace Rumbo.Tests.Formats;

/// <summary>Tests the forms in which people and programs write the values in a table.</summary>
public sealed class CellTests
{
    private const double Never = double.PositiveInfinity;

    [Theory]
    [InlineData("before 9:00", 0, 9)]
    [InlineData("antes de las 14:30", 0, 14.5)]
    [InlineData("avant 9h", 0, 9)]
    [InlineData("nicht vor 13 Uhr", 13, Never)]
    [InlineData("ab 14 Uhr", 14, Never)]
    [InlineData("after 2pm", 14, Never)]
    [InlineData("9-11am", 9, 11)]
    [InlineData("11-2pm", 11, 14)]
    [InlineData("1-3 PM", 13, 15)]
    [InlineData("de 8h à 12h30", 8, 12.5)]
    [InlineData("das 8h às 12h", 8, 12)]
    [InlineData("8-12 Uhr", 8, 12)]
    [InlineData("between 8:00 and 10:15", 8, 10.25)]
    [InlineData("2031-05-02 08:00-12:00", 8, 12)]
    [InlineData("2031-05-02T08:00:00Z/2031-05-02T12:00:00Z", 8, 12)]
    [InlineData("any", 0, Never)]
    [InlineData("Todo el día", 0, Never)]
    [InlineData("NULL", 0, Never)]
    public void A_window_can_be_written_in_words(string cell, double start, double end)
    {
        Window? window = ReadCustomers("window", cell)[0].Window;

        Assert.Equal(start, window?.Start ?? 0);
        Assert.Equal(end, window is { HasEnd: true } ? window.End : Never);
    }

    [Fact]
    public void Of_several_windows_of_a_depot_the_longest_is_kept_and_the_others_are_named_as_unused()
    {
        InMemoryFiles files = new InMemoryFiles(Family.Balanced).WithFile(
            "day.csv",
            "id;x;y;window\nd;0;0;8:00-10:00 / 14:00-18:00\n"
        );

        Assert.Equal(new Window { Start = 14, End = 18 }, files.ReadProblem<BalancedProblem>().Depot.Window);
        Assert.StartsWith(InputWarnings.UnusedRulePrefix, Assert.Single(files.Context.Warnings));
    }

    [Theory]
    [InlineData("2031-05-02T08:30:00", "2031-05-02 10:00", 10)]
    [InlineData("02.05.2031 08:30", "02.05.2031 10:00", 10)]
    [InlineData("5/2/2031 8:30 AM", "5/2/2031 1:00 PM", 13)]
    [InlineData("2031-05-02T08:30:00+02:00", "2031-05-02T08:00:00Z", 10)]
    [InlineData("02/05/2031 08:30", "03/05/2031 01:00", 25)]
    [InlineData("05/02/2031 08:30", "05/03/2031 01:00", 25)]
    [InlineData("8.30", "10.00", 10)]
    [InlineData("0830", "1015", 10.25)]
    [InlineData("0 days 08:30:00", "1 day, 1:00:00", 25)]
    public void Times_of_day_count_from_midnight_of_the_first_date(string start, string end, double expectedEnd)
    {
        Window window = ReadCustomers("start;end", $"{start};{end}")[0].Window;

        Assert.Equal(new Window { Start = 8.5, End = expectedEnd }, window);
    }

    [Fact]
    public void Whole_hours_need_no_unit_beside_a_service_time_in_minutes()
    {
        Assert.Equal(new Window { Start = 8, End = 12 }, ReadCustomers("slot;service (min)", "8-12;5")[0].Window);
    }

    [Fact]
    public void Decimal_hours_stay_decimal()
    {
        Assert.Equal(new Window { Start = 8.25, End = 10.5 }, ReadCustomers("start;end", "8.25;10.50")[0].Window);
    }

    [Fact]
    public void Windows_in_hundreds_of_hours_beside_a_speed_in_kilometres_per_hour_need_a_unit()
    {
        const string Csv = "id,lat,lon,from,until\nd,48.2,16.3,0,1200\na,48.3,16.4,540,600\n";
        InMemoryFiles CreateWith(string flags) => new InMemoryFiles(Family.Balanced, flags).WithFile("day.csv", Csv);

        string errors = CreateWith("--speed 50").ReadErrors();

        Assert.Contains("\"until\"", errors);
        Assert.Contains("--time-unit", errors);
        Assert.Equal(
            9,
            CreateWith("--speed 50 --time-unit minutes").ReadProblem<BalancedProblem>().Customers[0].Window.Start
        );
        Assert.Equal(540, CreateWith("--speed 0.8").ReadProblem<BalancedProblem>().Customers[0].Window.Start);
    }

    [Theory]
    [InlineData("1h30", 1.5)]
    [InlineData("1 h 15 min", 1.25)]
    [InlineData("45 Min.", 0.75)]
    [InlineData("1,5 Std", 1.5)]
    [InlineData("15'", 0.25)]
    [InlineData("NA", 0)]
    public void A_length_of_time_can_have_its_unit_in_the_cell(string cell, double hours)
    {
        Assert.Equal(hours, ReadCustomers("serviceTime", cell)[0].ServiceTime);
    }

    [Fact]
    public void Quantities_are_converted_to_the_commonest_unit_of_their_column()
    {
        BalancedCustomer[] customers = ReadCustomers("demand", "90 kg", "1,5 t", "20KG", "500 g", "7", "n/a");

        Assert.Equal([90, 1500, 20, 0.5, 7, 0], customers.Select(customer => customer.Demand));
    }

    [Theory]
    [InlineData("2 pallets", "use one unit")]
    [InlineData("#N/A", "is not a number")]
    public void A_quantity_that_cannot_be_converted_is_an_error(string cell, string cause)
    {
        Assert.Contains(cause, Create("demand", ["90 kg", "20 kg", cell]).ReadErrors());
    }

    [Theory]
    [InlineData("", 12_500, true)]
    [InlineData("--decimal comma", 12_500, false)]
    [InlineData("--decimal point", 12.5, false)]
    public void Decimal_points_in_coordinates_do_not_turn_thousands_of_people_into_a_fraction(
        string flags,
        double population,
        bool isDoubtful
    )
    {
        InMemoryFiles files = new InMemoryFiles(Family.Siting, $"--open 1 {flags}").WithFile(
            "towns.csv",
            "name;lat;lon;pop\na;48.2101;16.3702;640\nb;48.3;16.412;12.500\n"
        );

        SitingProblem problem = files.ReadProblem<SitingProblem>();

        Assert.Equal(population, problem.Points[1].Population);
        Assert.Equal(16.412, problem.Points[1].Location.Longitude);
        Assert.Equal(isDoubtful, files.Context.Warnings.Any(warning => warning.Contains("--decimal point")));
    }

    [Fact]
    public void Many_rows_with_one_fault_give_one_error_with_their_count()
    {
        string errors = Create("demand", [.. Enumerable.Repeat("-3", 141)]).ReadErrors();

        Assert.Equal(
            "day.csv: row 3, column \"demand\": \"-3\" must be 0 or more "
                + "(141 rows have this fault: 3, 4, 5, 6, 7, ...)",
            errors
        );
    }

    /// <summary>Creates a table with semicolons that has a depot, and a customer for each text of cells.</summary>
    private static InMemoryFiles Create(string headers, string[] rows)
    {
        string customers = string.Concat(rows.Select((cells, index) => $"c{index};1;{index};{cells}\n"));
        return new InMemoryFiles(Family.Balanced).WithFile("day.csv", $"id;x;y;{headers}\nd;0;0\n{customers}");
    }

    private static BalancedCustomer[] ReadCustomers(string headers, params string[] rows) =>
        [.. Create(headers, rows).ReadProblem<BalancedProblem>().Customers];
}
