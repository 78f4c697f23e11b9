using Rumbo.Formats.Columns;
using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>Finds a use for the columns of times that are left in a table of customers or depots.</summary>
internal static class SpareTimeColumns
{
    private static readonly TableWords ReadyWords = new(
        "ready listo lista preparado preparada pronto pronta pret prete bereit* fertig*"
    );

    private static readonly TableWords LoadingWords = new(
        "load loading carga carregamento chargement ladezeit* ladedauer* beladung*"
    );

    /// <summary>Beside a window, another start is a release time, and another range may be a second window.</summary>
    public static void MatchCustomers(Table table)
    {
        if (!table.Has(CommonFields.Window) && !table.Has(CommonFields.WindowStart))
        {
            return;
        }

        ColumnMapping mapping = table.Mapping;
        Field? freeWindow = Array.Find(NumberedWindows.Later, window => window.All.All(mapping.IsOpen))?.Range;
        foreach (Column column in mapping.Candidates.ToArray())
        {
            Topic topics = column.Header.Topics;
            if (column.Profile.Kind == ContentKind.TimeRange && freeWindow is not null)
            {
                mapping.Remedies[column] = $"If it is a further window, give {mapping.FormatFlag(freeWindow, column)}.";
            }

            bool mayBeRelease =
                column.Profile.Kind == ContentKind.ClockTime
                && !topics.HasAny(Topic.End)
                && mapping.IsOpen(CustomerFields.ReleaseTime);
            if (mayBeRelease && ReadyWords.OccurIn(column.Header.Text))
            {
                mapping.InferFromOnly(CustomerFields.ReleaseTime, [column], "the window is in another column");
            }
            else if (mayBeRelease && topics.HasAny(Topic.Start))
            {
                mapping.Remedies[column] =
                    "If it is when the goods are ready at the depot, "
                    + $"give {mapping.FormatFlag(CustomerFields.ReleaseTime, column)}.";
            }
        }
    }

    /// <summary>A loading time is a reload time only at a depot. At a customer it is the service time.</summary>
    public static void MatchDepots(Table table) =>
        table.Mapping.InferFromOnly(
            CustomerFields.ReloadTime,
            table.Mapping.Candidates.Where(IsLoadingTime).Take(1),
            "it is the time that loading takes, which counts at each reload"
        );

    private static bool IsLoadingTime(Column column) =>
        LoadingWords.OccurIn(column.Header.Text) && TimeClassifier.IsLengthOfTime(column);
}
