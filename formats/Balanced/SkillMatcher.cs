using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Finds the skills that show only when a table of orders is compared with the table of vehicles. A column of yes and
/// no that both tables have is one skill. A column whose values the vehicles have too is a list of skills if the
/// headers say so, and otherwise gets a warning.
/// </summary>
internal static class SkillMatcher
{
    private const string SwitchUse = "a skill";

    private static readonly TableWords NeedWords = new(
        "need needs needed require requires required requirement requirements skill skills equipment requisito "
            + "requisitos requiere requer necesita necesidades necessidades besoin besoins exigence exigences requis "
            + "anforderung* benotigt* ausstattung*"
    );

    private static readonly TableWords EquipmentWords = new(
        "feature features equipment equipped capability capabilities skill skills extras caracteristicas equipo "
            + "equipamiento equipamento* equipement* caracteristiques ausstattung* ausrustung* merkmal* eigenschaft*"
    );

    // Under these headers, N and S are north and south, and 1 is the name of an area.
    private static readonly TableWords AreaWords = new(
        "zone zones zona zonas area areas region regiao sector setor secteur territory district gebiet* bezirk*"
    );

    /// <summary>Matches the columns of a table of customers or shipments with those of the vehicles.</summary>
    public static void Match(Table orders, Table vehicles)
    {
        bool isDeclined =
            orders.Mapping.DeclinedFields.Contains(CustomerFields.Skills)
            || vehicles.Mapping.DeclinedFields.Contains(VehicleFields.Skills);
        if (!isDeclined)
        {
            MatchSwitches(orders, vehicles);
            MatchLists(orders, vehicles);
            OfferOtherLists(orders, vehicles);
        }
    }

    /// <summary>Lists the columns of yes and no that are skills. Each skill is named by its header.</summary>
    public static Column[] ListSwitches(Table table) =>
        Array.FindAll(table.Columns, column => column.UsedAs == SwitchUse);

    private static bool IsSwitch(Column column) =>
        column.Profile.HoldsYesOrNo
        && !AreaWords.OccurIn(column.Header.Text)
        && !(column.Profile.Kind == ContentKind.Number && LoadKind.Describe(column).Dimension is not null);

    private static bool IsList(Column column) =>
        AreaWords.OccurIn(column.Header.Text) || (column.Profile.Kind == ContentKind.Text && !IsSwitch(column));

    private static void MatchSwitches(Table orders, Table vehicles)
    {
        Column[] offers = [.. vehicles.Mapping.Candidates.Where(IsSwitch), .. ListSwitches(vehicles)];
        foreach (Column column in orders.Mapping.Candidates.Where(IsSwitch).ToArray())
        {
            if (Array.Find(offers, offer => offer.Header.Key == column.Header.Key) is not { } partner)
            {
                continue;
            }

            column.UsedAs = SwitchUse;
            partner.UsedAs = SwitchUse;
            orders.Context.AddNote(
                $"{orders.Grid.Name}: {MessageText.Quote(column.Header.Text)} is read as a skill, so a row that says "
                    + $"yes needs a vehicle that says yes in {vehicles.Grid.Name}."
            );
        }
    }

    private static void MatchLists(Table orders, Table vehicles)
    {
        Column? needs = orders[CustomerFields.Skills] ?? FindList(orders, NeedWords);
        Column? equipment = vehicles[VehicleFields.Skills] ?? FindList(vehicles, EquipmentWords);
        if (needs is null)
        {
            return;
        }

        if (equipment is null)
        {
            orders.Mapping.Remedies.TryAdd(needs, "To use it, give the vehicles a column skills.");
            return;
        }

        orders.Mapping.InferFromOnly(CustomerFields.Skills, [needs], "it names what a vehicle must have");
        vehicles.Mapping.InferFromOnly(VehicleFields.Skills, [equipment], "it names what each vehicle has");
    }

    private static Column? FindList(Table table, TableWords words) =>
        table.Mapping.Candidates.FirstOrDefault(column => words.OccurIn(column.Header.Text) && IsList(column));

    private static void OfferOtherLists(Table orders, Table vehicles)
    {
        (Column Column, HashSet<string> Items)[] offers =
        [
            .. vehicles
                .Mapping.Candidates.Where(IsList)
                .Prepend(vehicles[VehicleFields.Skills])
                .OfType<Column>()
                .Select(column => (column, ListItems(column))),
        ];
        IEnumerable<Column> lists = orders.Mapping.Candidates.Where(column => IsList(column) && !IsDescription(column));
        foreach (Column column in lists.Prepend(orders[CustomerFields.Skills]).OfType<Column>())
        {
            HashSet<string> items = ListItems(column);
            Column? partner = offers
                .Where(offer => items.Count > 0 && 2 * items.Count(offer.Items.Contains) >= items.Count)
                .Select(offer => offer.Column)
                .FirstOrDefault();
            if (partner is null)
            {
                continue;
            }

            if (column.UsedAs is null)
            {
                orders.Mapping.Remedies[column] = DescribeRemedy(column, partner);
            }
            else
            {
                vehicles.Mapping.InferFromOnly(VehicleFields.Skills, [partner], "it has the skills that orders need");
            }
        }
    }

    private static bool IsDescription(Column column) =>
        column.Header.Topics.HasAny(Topic.Information)
        && !AreaWords.OccurIn(column.Header.Text)
        && !NeedWords.OccurIn(column.Header.Text);

    private static HashSet<string> ListItems(Column column) =>
        [
            .. column
                .Profile.Samples.SelectMany(text => text.Split([';', '|', ',', '\n']))
                .Select(Header.ToKey)
                .Where(key => key != ""),
        ];

    /// <summary>A table has one list of skills, so a flag is no remedy if it would replace that list.</summary>
    private static string DescribeRemedy(Column needs, Column equipment)
    {
        List<string> steps = [];
        List<string> flags = [];
        foreach (
            (Column column, Field field) in new[] { (needs, CustomerFields.Skills), (equipment, VehicleFields.Skills) }
        )
        {
            if (column.Table[field] is not { } current)
            {
                flags.Add(column.Table.Mapping.FormatFlag(field, column));
            }
            else if (current != column)
            {
                steps.Add(
                    $"add the values of {MessageText.Quote(column.Header.Text)} to "
                        + $"{MessageText.Quote(current.Header.Text)} in {column.Table.Grid.Name}"
                );
            }
        }

        if (flags.Count > 0)
        {
            steps.Add($"give {string.Join(' ', flags)}");
        }

        return $"Its values are also in {MessageText.Quote(equipment.Header.Text)} of {equipment.Table.Grid.Name}. "
            + $"To use them as skills, {string.Join(", and ", steps)}.";
    }
}
