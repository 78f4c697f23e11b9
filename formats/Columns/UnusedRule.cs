using Rumbo.Common;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Columns;

/// <summary>A column that no field was read from, although it looks like a rule that the plan should keep.</summary>
/// <param name="Column">The column.</param>
/// <param name="Contents">What it seems to hold, in words for the user.</param>
/// <param name="Roles">The kinds of field that could hold it.</param>
/// <param name="Views">The tables that the column's sheet was read as.</param>
internal sealed record UnusedRule(Column Column, string Contents, FieldRole[] Roles, Table[] Views)
{
    private const int MaxKindsOfRow = 6;
    private const string RuleForEachRow = "a rule for each row";

    /// <summary>Finds such columns in a sheet, given all the tables that it was read as.</summary>
    public static UnusedRule[] FindAll(Table[] views)
    {
        if (views[0].Schema.HasOwnUnusedWarnings)
        {
            return [];
        }

        bool IsUnusedEverywhere(Column column) =>
            views.All(view => view.Columns.ElementAtOrDefault(column.Index)?.UsedAs is null);

        IEnumerable<Column> unused = views[0]
            .Mapping.Candidates.Concat(ListFilledColumnsWithoutHeader(views[0]))
            .Where(IsUnusedEverywhere);
        return
        [
            .. unused.Select(column => Recognise(column, views)).OfType<UnusedRule>().Where(rule => !rule.IsDeclined),
        ];
    }

    /// <summary>
    /// Whether the user asked not to read a field that could hold this column. That needs no warning.
    /// </summary>
    private bool IsDeclined =>
        Views
            .SelectMany(view => view.Mapping.DeclinedFields)
            .Any(declined => Roles.Contains(declined.Role) || declined.Matches(Column.Header));

    /// <summary>Returns the warning, without its prefix.</summary>
    public string Describe()
    {
        string name =
            Column.Header.Text == ""
                ? $"column {Column.Index + 1}"
                : $"the column {MessageText.Quote(Column.Header.Text)}";
        return $"{name} of {Views[0].Grid.Name}, which seems to hold {Contents}. {DescribeRemedy()}";
    }

    private static IEnumerable<Column> ListFilledColumnsWithoutHeader(Table table) =>
        table
            .Columns.Take(ValidationErrors.MaxListed)
            .Where(column => column.Header.Text == "" && column.Profile.Kind != ContentKind.Empty);

    private static UnusedRule? Recognise(Column column, Table[] views)
    {
        Schema schema = views[0].Schema;
        Resemblance? resemblance = RecogniseRuleWithoutField(column, schema);
        if (schema.HasRoles)
        {
            resemblance ??= RecogniseTimes(column)
                ?? RecogniseAmounts(column, schema)
                ?? RecogniseMissingField(column, views);
        }

        if (views[0].Mapping.Remedies.ContainsKey(column))
        {
            resemblance ??= new(RuleForEachRow);
        }

        return resemblance is null ? null : new UnusedRule(column, resemblance.Contents, resemblance.Roles, views);
    }

    private static bool ListsPlaces(Schema schema) => schema.Fields.Any(field => field.Role == FieldRole.Degrees);

    /// <summary>Recognises priorities, cancelled orders and the like, which the table has no field for.</summary>
    private static Resemblance? RecogniseRuleWithoutField(Column column, Schema schema)
    {
        string[] values = [.. column.Profile.Samples.Distinct()];

        // In a table of vehicles, a column about drivers only describes them. A choice between yes and no does more.
        bool isYesOrNo = values.Length <= 2 && column.Profile.SampleRows.Any(column.IsYes);
        if (column.Header.Topics.HasAny(Topic.OtherRule) && (ListsPlaces(schema) || isYesOrNo))
        {
            return new(RuleForEachRow);
        }

        if (values.Length < 2 || column.Profile.Kind != ContentKind.Text || !ListsPlaces(schema))
        {
            return null;
        }

        if (values.All(QuantityText.IsUnit))
        {
            return new("different units for the quantities");
        }

        bool isKindOfRow =
            values.Length <= MaxKindsOfRow
            && Array.Exists(values, value => new Header(value) is { Words.Length: 1, Topics: Topic.OtherRule });
        return isKindOfRow ? new($"different kinds of row, such as {MessageText.Quote(values)}") : null;
    }

    private static Resemblance? RecogniseTimes(Column column)
    {
        Topic topics = column.Header.Topics;
        ColumnProfile profile = column.Profile;
        bool hasDirection = topics.HasAny(Topic.Start | Topic.End);
        bool hasDates = profile.Kind == ContentKind.Date || DatedTime.Parse(profile.Samples[0]) is not null;
        bool isTimestamp = hasDates && topics.HasAny(Topic.Record) && !hasDirection && !topics.HasAny(Topic.Window);
        if (isTimestamp)
        {
            return null;
        }

        if (profile.Kind == ContentKind.TimeRange)
        {
            return new("time windows", FieldRole.Window);
        }

        if (TimeClassifier.IsLengthOfTime(column) && !topics.HasAny(Topic.Travel))
        {
            return new("lengths of time", FieldRole.ServiceTime, FieldRole.MaxDuration);
        }

        bool isBoundInNumbers =
            hasDirection
            && profile.Kind is ContentKind.Number or ContentKind.Duration
            && !topics.HasAny(Topic.Information | Topic.MoneyOrRatio | Topic.Load | Topic.Population);
        if (profile.Kind == ContentKind.ClockTime || isBoundInNumbers || (profile.MentionsTimes && hasDirection))
        {
            return new(
                "times of day",
                (topics & (Topic.Start | Topic.End)) == Topic.Start ? FieldRole.WindowStart : FieldRole.WindowEnd,
                FieldRole.Window
            );
        }

        if (topics.HasAny(Topic.Window) || (profile.MentionsTimes && !topics.HasAny(Topic.Record)))
        {
            return new("time windows", FieldRole.Window);
        }

        // The date on which an order was placed is no rule, but the date of its delivery is.
        bool isOrderDate = topics == (Topic.Date | Topic.Name);
        bool hasSeveralDates = profile.Kind == ContentKind.Date && profile.Samples.Distinct().Count() > 1;
        return hasSeveralDates && !isOrderDate ? new("several different dates") : null;
    }

    private static Resemblance? RecogniseAmounts(Column column, Schema schema)
    {
        Topic topics = column.Header.Topics;
        if (AmountClassifier.IsPopulation(column))
        {
            return new("numbers of people", FieldRole.Population);
        }

        if (AmountClassifier.IsLoad(column))
        {
            return new("quantities", FieldRole.Demand, FieldRole.Population);
        }

        if (topics.HasAny(Topic.Capacity) && column.Profile.IsAmount)
        {
            return new("capacities", FieldRole.Capacity);
        }

        if (topics.HasAny(Topic.Radius) && column.Profile.IsAmount)
        {
            return new("radii", FieldRole.Radius);
        }

        bool isFigureOfVehicle =
            !ListsPlaces(schema)
            && column.Profile.IsAmount
            && !topics.HasAny(Topic.Id | Topic.Information)
            && !column.Profile.LooksLikeLabels;
        return isFigureOfVehicle ? new("a figure for each vehicle") : null;
    }

    /// <summary>
    /// Recognises a column that is a cause for doubt only because the field that it resembles was not found.
    /// </summary>
    private static Resemblance? RecogniseMissingField(Column column, Table[] views)
    {
        if (column.Header.Text == "")
        {
            return null;
        }

        bool hasDigits = column.Profile.Samples.Any(text => text.Any(char.IsAsciiDigit));
        foreach (Field field in views.SelectMany(view => view.Schema.Fields.Where(view.Mapping.IsOpen)))
        {
            bool isAmount = field.Role is FieldRole.Demand or FieldRole.Population;
            bool namesAmount = hasDigits && column.Header.Topics.HasAny(Topic.Load | Topic.Demand | Topic.Population);
            bool couldBeAmount = namesAmount || AmountClassifier.IsUnexplainedFigure(column);
            if (isAmount && couldBeAmount && field.IsNeeded(views[0].Context))
            {
                return new("an amount for each place", field.Role);
            }

            // If the header is one of the field's names, only its cells kept the column from being used.
            bool isUnreadable =
                field.IsNumeric
                && field.Matches(column.Header)
                && column.Profile.Kind is ContentKind.Text or ContentKind.Date;
            if (isUnreadable && (hasDigits || isAmount))
            {
                return new($"the field {field.Name}, in a form that cannot be read", field.Role);
            }
        }

        return null;
    }

    private string DescribeRemedy()
    {
        if (Column.Header.Text == "")
        {
            return "To use it, give it a header.";
        }

        if (Views[0].Mapping.Remedies.TryGetValue(Column, out string? remedy))
        {
            return remedy;
        }

        foreach (Table view in Views)
        {
            Field? field = Roles
                .Select(role =>
                    Array.Find(view.Schema.Fields, candidate => candidate.Role == role && !candidate.IsQualified)
                )
                .FirstOrDefault(found => found is not null);
            if (field is null)
            {
                continue;
            }

            // A flag for one end of a window also replaces a column that has both ends.
            bool isEndOfWindow = field.Role is FieldRole.WindowStart or FieldRole.WindowEnd;
            Column? current = view[field] ?? (isEndOfWindow ? view[CommonFields.Window] : null);
            string instead = current is null ? "" : $" in place of {MessageText.Quote(current.Header.Text)}";
            string rewrite = Column.Profile.Kind is ContentKind.Text or ContentKind.Date
                ? "write its cells as numbers or as times such as 8:00, and "
                : "";
            return $"To use it{instead}, {rewrite}give {view.Mapping.FormatFlag(field, Column)}.";
        }

        if (Views[0].Schema.Fields.Any(field => field.IsMap))
        {
            return $"A table of {Views[0].Schema.Name} has no such field, so the plan ignores it. "
                + "If it is one of the fields under another name, give --column FIELD=HEADER.";
        }

        bool suitsBalanced = Roles.Intersect([FieldRole.Window, FieldRole.ServiceTime, FieldRole.Demand]).Any();
        return $"A table of {Views[0].Schema.Name} has no such field in this family, so the plan ignores it."
            + (suitsBalanced ? " The family balanced has time windows, service times and loads." : "");
    }

    /// <summary>What a column seems to hold, and the kinds of field that could hold that.</summary>
    private sealed record Resemblance(string Contents, params FieldRole[] Roles);
}
