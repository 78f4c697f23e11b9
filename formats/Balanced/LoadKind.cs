using Rumbo.Formats.Tables;

namespace Rumbo.Formats.Balanced;

/// <summary>What a column of loads or capacities measures, as far as its header and its cells show.</summary>
/// <param name="Dimension">
/// What its unit or its noun measures, such as "mass" or "pallets". Null if it has neither.
/// </param>
/// <param name="Unit">Its unit, or null.</param>
/// <param name="Label">The other words of the header, such as "frozen" in <c>capacity_frozen_kg</c>.</param>
internal sealed record LoadKind(string? Dimension, string? Unit, string Label)
{
    private const string Mass = "mass";

    // A word this short is a unit only at the end of a header.
    private const int MaxAmbiguousUnitLength = 1;

    private static readonly (string Dimension, TableWords Words)[] Nouns =
    [
        (Mass, new("weight wt mass peso poids gewicht* payload nutzlast* zuladung util utile")),
        ("volume", new("volume vol volumen* ladevolumen cubage cube cubic")),
        ("pallets", new("pallet* palett* stellplatze stellplaetze")),
    ];

    private static readonly TableWords CapacityWords = new(
        "capacit* capacidad* kapazit* cap max maximum maximo maxima maximale limit payload "
            + "nutzlast* zuladung util utile"
    );

    private static readonly TableWords PickupWords = new(
        "pickup* pick collect collection collected return returns backhaul recogida* recoger devolucion* coleta* "
            + "recolha* devolucao collecte enlevement* reprise* retour* abhol* rucknahme*"
    );

    private static readonly TableWords FillerWords = new(
        "demand demands demanda demande bedarf load loads carga charge ladung quantity qty cantidad quantidade "
            + "quantite menge anzahl amount amounts number no nb num total delivery deliver entrega livraison "
            + "lieferung order vehicle up spaces of in de en em du"
    );

    /// <summary>Whether the header says nothing about what is measured, as "demand" and "capacity" do.</summary>
    public bool IsPlain => Dimension is null && Label == "";

    /// <summary>The usual name of such a load.</summary>
    public string Name => Unit ?? (Dimension == Mass ? "weight" : Dimension ?? Label);

    public static bool NamesCapacity(Column column) => CapacityWords.OccurIn(column.Header.Text);

    public static bool NamesPickup(Column column) => PickupWords.OccurIn(column.Header.Text);

    public static LoadKind Describe(Column column)
    {
        string[] words = column.Header.Words;
        string? unit = null;
        string? dimension = null;
        string label = "";
        foreach ((int position, string word) in words.Index())
        {
            bool isUnit =
                QuantityText.IsUnit(word) && (word.Length > MaxAmbiguousUnitLength || position == words.Length - 1);
            if (isUnit)
            {
                unit = word;
            }
            else if (Array.Find(Nouns, noun => noun.Words.OccurIn(word)).Dimension is { } nounDimension)
            {
                dimension = nounDimension;
            }
            else if (!CapacityWords.OccurIn(word) && !PickupWords.OccurIn(word) && !FillerWords.Contains(word))
            {
                label += word;
            }
        }

        unit ??= column
            .Profile.Samples.Select(text => QuantityText.Split(text)?.Unit)
            .OfType<string>()
            .FirstOrDefault();
        return new LoadKind(unit is null ? dimension : QuantityText.GetDimension(unit), unit, label);
    }

    /// <summary>Whether both measure something, and not the same thing.</summary>
    public bool Conflicts(LoadKind other) =>
        Dimension is not null && other.Dimension is not null && Dimension != other.Dimension;

    /// <summary>Whether both have the same other words, in the singular or the plural.</summary>
    public bool SharesLabel(LoadKind other) =>
        Label != "" && Label.TrimEnd('s') == other.Label.TrimEnd('s') && !Conflicts(other);
}
