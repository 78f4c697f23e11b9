using Rumbo.Common;
using Rumbo.Formats.Columns;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>
/// Decides which columns of demands, pickups and shipments count against which of the vehicles' capacities.
/// <para>
/// A capacity and a load belong together if their headers have the same word, or measure the same thing, as
/// <c>capacity_kg</c> and <c>weight</c> do. If only one capacity is in use, it is the plain kind of load, which
/// <c>--capacity</c> can replace. Otherwise each becomes a named kind. A load or a capacity that is left without a
/// partner stays unused, and so gets a warning.
/// </para>
/// </summary>
internal sealed class LoadMatcher
{
    private static readonly TableWords NotCargoWords = new(
        "fuel tank* battery engine seats combustible carburant akku*"
    );

    private readonly Table? vehicles;
    private readonly LoadUse[] loadUses;

    public LoadMatcher(Table customers, Table? shipments, Table? vehicles)
    {
        this.vehicles = vehicles;
        loadUses =
        [
            new(customers, CustomerFields.Demand, CustomerFields.Demands),
            new(customers, CustomerFields.Pickup, CustomerFields.Pickups),
        ];
        if (shipments is not null)
        {
            loadUses = [.. loadUses, new(shipments, ShipmentFields.Amount, ShipmentFields.Amounts)];
        }
    }

    public static bool HasPlainLoads(Table customers, Table? shipments) =>
        customers.Has(CustomerFields.Demand)
        || customers.Has(CustomerFields.Pickup)
        || shipments?.Has(ShipmentFields.Amount) == true;

    public void Match()
    {
        if (vehicles is not null)
        {
            MatchCapacities(new LoadUse(vehicles, VehicleFields.Capacity, VehicleFields.Capacities));
        }

        bool hasNamedKinds = vehicles?.Mapping.ListEntries(VehicleFields.Capacities).Length > 0;
        if (
            hasNamedKinds
            && !vehicles!.Has(VehicleFields.Capacity)
            && vehicles.Context.GetValue(FleetFlags.Capacity) is null
        )
        {
            WithdrawPlainLoads();
        }
        else
        {
            MatchPlainLoads();
        }

        if (hasNamedKinds)
        {
            ExplainUnusedLoads();
        }

        loadUses[0].Table.Context.Errors.ThrowIfAny();
    }

    private static bool IsCapacity(LoadColumn candidate)
    {
        Column column = candidate.Column;
        bool isOnlyLoad = candidate.Kind is { Dimension: not null, Label: "" };
        return column.UsedAs is not null
            || ((LoadKind.NamesCapacity(column) || isOnlyLoad) && !NotCargoWords.OccurIn(column.Header.Text));
    }

    /// <summary>Finds the column of a use that measures what a capacity does.</summary>
    private static LoadColumn? FindPartner(LoadUse use, LoadKind kind, bool needsLabel)
    {
        LoadColumn[] candidates = [.. use.ListCandidates().Where(candidate => use.IsLoad(candidate.Column))];
        LoadColumn[] matches = Array.FindAll(candidates, candidate => candidate.Kind.SharesLabel(kind));
        if (matches.Length == 0 && kind.Dimension is not null && !needsLabel)
        {
            matches = Array.FindAll(candidates, candidate =>
                candidate.Kind.Dimension == kind.Dimension
                && (candidate.Key is not null || use.IsPlainlyLoad(candidate.Column))
            );
        }

        matches = Prefer(matches, candidate => candidate.Key is not null);
        matches = Prefer(matches, candidate => candidate.Column.Header.Topics.HasAny(Topic.Total | Topic.Demand));
        matches = Prefer(matches, candidate => candidate.Kind.Label == "");
        matches = Prefer(matches, candidate => candidate.Kind.Unit == kind.Unit);
        if (matches.Length > 1)
        {
            use.Table.Mapping.AddAmbiguityError(use.Plain, Array.ConvertAll(matches, match => match.Column));
            use.Table.Context.Errors.ThrowIfAny();
        }

        return matches.FirstOrDefault();
    }

    private static LoadColumn[] Prefer(LoadColumn[] candidates, Predicate<LoadColumn> isPreferred) =>
        Array.Exists(candidates, isPreferred) ? Array.FindAll(candidates, isPreferred) : candidates;

    private void MatchCapacities(LoadUse capacityUse)
    {
        // Of two columns for the same thing, such as "payload" and "weight", the one that names a limit counts.
        LoadColumn[] capacities =
        [
            .. capacityUse
                .ListCandidates()
                .Where(IsCapacity)
                .GroupBy(candidate => (candidate.Kind.Dimension, candidate.Kind.Label, candidate.Key))
                .Select(group =>
                    group.MaxBy(candidate =>
                        (candidate.Column.UsedAs is not null, LoadKind.NamesCapacity(candidate.Column))
                    )!
                ),
        ];
        List<LoadColumn[]> groups = [];
        List<LoadColumn> leftovers = [];
        foreach (LoadColumn capacity in capacities.OrderByDescending(capacity => capacity.Kind.Label != ""))
        {
            bool needsLabel =
                capacity.Kind.Label != ""
                && capacities.Count(other => other.Kind.Dimension == capacity.Kind.Dimension) > 1;
            LoadColumn[] partners =
            [
                .. loadUses
                    .Select(use => FindPartner(use, capacity.Kind, needsLabel))
                    .OfType<LoadColumn>()
                    .Where(partner => !groups.Exists(group => group.Contains(partner))),
            ];
            if (partners.Length > 0 || capacity.Key is not null)
            {
                groups.Add([.. partners, capacity]);
            }
            else
            {
                leftovers.Add(capacity);
            }
        }

        LoadColumn? plainCapacity = FindPlainCapacity(leftovers, groups);
        bool hasKeys = loadUses.Append(capacityUse).Any(use => use.Table.Mapping.ListEntries(use.Map).Length > 0);
        if (hasKeys || groups.Count + (plainCapacity is null ? 0 : 1) > 1)
        {
            groups.ForEach(group => MapAsNamedKind(group, groups));
        }
        else if (groups is [LoadColumn[] group])
        {
            Array.ForEach(group, candidate => Map(candidate, candidate.Use.Plain, group));
        }

        if (groups.Count == 0)
        {
            capacityUse.Table.Mapping.SettleTie(capacityUse.Plain);
        }

        if (plainCapacity is not null)
        {
            MapPlainCapacity(plainCapacity);
        }
        else if (
            groups.Count > 0
            && leftovers.Exists(leftover => leftover.Column == capacityUse.Table[capacityUse.Plain])
        )
        {
            capacityUse.Table.Mapping.Remove(capacityUse.Plain);
        }
    }

    /// <summary>Finds a capacity without a partner that limits the column of demands which has none either.</summary>
    private LoadColumn? FindPlainCapacity(List<LoadColumn> leftovers, List<LoadColumn[]> groups)
    {
        LoadColumn? plain = leftovers.Find(capacity =>
            capacity.Kind.IsPlain || capacity.Use.Table.Mapping.IsFlagged(capacity.Use.Plain)
        );
        LoadColumn[] freeLoads =
        [
            .. loadUses
                .SelectMany(use => use.ListCandidates().Where(candidate => use.IsPlainlyLoad(candidate.Column)))
                .Where(load => load.Key is null && !groups.Exists(group => group.Contains(load))),
        ];
        if (plain is not null)
        {
            return freeLoads.Length > 0 || groups.Count == 0 ? plain : null;
        }

        bool hasPlainLoad = freeLoads.Any(load => load.Kind.IsPlain && load.Use.Plain != CustomerFields.Pickup);
        LoadColumn[] measured = [.. leftovers.Where(capacity => capacity.Kind.Dimension is not null)];
        return hasPlainLoad && measured.Length == 1 ? measured[0] : null;
    }

    private static void MapPlainCapacity(LoadColumn capacity)
    {
        ColumnMapping mapping = capacity.Use.Table.Mapping;
        Field field = capacity.Use.Plain;
        if (mapping.Table[field] == capacity.Column)
        {
            return;
        }

        DecisionSource source = capacity.Kind.IsPlain ? DecisionSource.Inferred : DecisionSource.Guessed;
        mapping.Replace(
            new ColumnDecision(field, capacity.Column, source, "it is the only limit that is left for the demands")
            {
                Remedy = "If they measure different things, write each one's unit in its header.",
            }
        );
    }

    private static void MapAsNamedKind(LoadColumn[] group, List<LoadColumn[]> groups)
    {
        LoadKind kind = group[^1].Kind;
        bool needsLabel = kind.Label != "" && groups.Count(other => other[^1].Kind.Dimension == kind.Dimension) > 1;

        // Amounts are converted to the unit of the first column that has one, so that unit names the kind.
        string name = needsLabel
            ? kind.Label
            : group.Select(member => member.Kind.Unit).FirstOrDefault(unit => unit is not null) ?? kind.Name;
        name = group.Select(member => member.Key).FirstOrDefault(key => key is not null) ?? name;
        foreach (LoadColumn member in group.Where(member => member.Key is null))
        {
            Map(member, member.Use.Map.ForKey(name), group);
        }
    }

    private static void Map(LoadColumn candidate, Field field, LoadColumn[] group)
    {
        ColumnMapping mapping = candidate.Use.Table.Mapping;
        if (mapping.Table[field] != candidate.Column)
        {
            Column partner = group.Last(member => member != candidate).Column;
            string reason = $"it measures the same as {MessageText.Quote(partner.Header.Text)}";
            mapping.Replace(new ColumnDecision(field, candidate.Column, DecisionSource.Inferred, reason));
        }
    }

    /// <summary>Where every capacity is named, nothing would limit a load of the plain kind.</summary>
    private void WithdrawPlainLoads()
    {
        string kind = vehicles!.Mapping.ListEntries(VehicleFields.Capacities)[0].Key;
        foreach ((Table table, Field plain, Field map) in loadUses)
        {
            string flag = table.Mapping.FormatFlag(map.ForKey(MessageText.Truncate(kind)), table[plain]);
            table.Mapping.Withdraw(plain, $"No capacity measures it. Add one, or name its kind of load, as in {flag}.");
        }
    }

    private void ExplainUnusedLoads()
    {
        foreach (LoadUse use in loadUses)
        {
            foreach (
                Column column in use.Table.Mapping.Candidates.Where(column =>
                    column.Profile.IsAmount && use.IsPlainlyLoad(column)
                )
            )
            {
                use.Table.Mapping.Remedies.TryAdd(
                    column,
                    "To use it, give the vehicles a capacity that measures the same."
                );
            }
        }
    }

    /// <summary>Gives each use the column that measures the same as the plain demands, and no other.</summary>
    private void MatchPlainLoads()
    {
        LoadColumn? first = null;
        foreach (LoadUse use in loadUses)
        {
            ColumnMapping mapping = use.Table.Mapping;
            if (first is not null && FindPartner(use, first.Kind, needsLabel: false) is { Key: null } partner)
            {
                Map(partner, use.Plain, [first, partner]);
            }

            mapping.SettleTie(use.Plain);
            InferFromOnlyLoad(use);
            if (use.Table[use.Plain] is not { } column)
            {
                continue;
            }

            var kind = LoadKind.Describe(column);
            if (first?.Kind.Conflicts(kind) == true && !mapping.IsFlagged(use.Plain))
            {
                mapping.Withdraw(
                    use.Plain,
                    "It does not measure the same as the demands. To use both, give the vehicles a capacity for each."
                );
            }

            first ??= new LoadColumn(use, column, kind, Key: null);
        }
    }

    /// <summary>A named kind may have taken the column that the classifier chose, and left the right one.</summary>
    private void InferFromOnlyLoad(LoadUse use)
    {
        bool isMissing = !use.Table.Has(use.Plain) && !use.Table.Mapping.IsFlagged(use.Plain);
        if (
            !isMissing
            || use.Table.Mapping.ListEntries(use.Map).Length == 0
            || vehicles?.Has(VehicleFields.Capacity) != true
        )
        {
            return;
        }

        if (use.Table.Mapping.Candidates.Where(use.IsPlainlyLoad).ToArray() is [Column only])
        {
            use.Table.Mapping.Add(
                new ColumnDecision(use.Plain, only, DecisionSource.Inferred, "it is the only quantity that is left")
            );
        }
    }
}
