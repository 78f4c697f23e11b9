namespace Rumbo.Formats.Columns;

/// <summary>What the words of a header are about. One header can have several topics.</summary>
[Flags]
internal enum Topic
{
    None = 0,
    Id = 1 << 0,

    /// <summary>A word such as "number", which can mean an id or a count.</summary>
    Number = 1 << 1,

    /// <summary>A name, or a noun for the thing that a row describes, such as "customer".</summary>
    Name = 1 << 2,
    Address = 1 << 3,
    Latitude = 1 << 4,
    Longitude = 1 << 5,
    X = 1 << 6,
    Y = 1 << 7,

    /// <summary>Both coordinates together.</summary>
    Position = 1 << 8,
    Start = 1 << 9,
    End = 1 << 10,
    Window = 1 << 11,
    Time = 1 << 12,
    Date = 1 << 13,

    /// <summary>The work that is done at a stop.</summary>
    Service = 1 << 14,
    Duration = 1 << 15,
    Travel = 1 << 16,

    /// <summary>
    /// Something that has happened or was estimated, such as when an order was created. It is no rule.
    /// </summary>
    Record = 1 << 17,
    Demand = 1 << 18,

    /// <summary>A weight, a volume or a number of goods.</summary>
    Load = 1 << 19,
    Population = 1 << 20,
    Total = 1 << 21,
    Radius = 1 << 22,
    Extension = 1 << 23,
    Mobility = 1 << 24,
    Capacity = 1 << 25,

    /// <summary>A rule that is not about the time or the size of a visit, such as a skill or a break.</summary>
    OtherRule = 1 << 26,

    /// <summary>Information that is no rule, such as a telephone number or an elevation.</summary>
    Information = 1 << 27,
    Depot = 1 << 28,

    /// <summary>A figure that is derived from an amount and is not one itself, such as a price or a density.</summary>
    MoneyOrRatio = 1 << 29,
}

/// <summary>
/// Gives the topics of a header's words, in English, Spanish, Portuguese, French and German. A topic is only evidence.
/// <see cref="ColumnClassifier"/> combines it with the column's contents before it decides anything.
/// </summary>
internal static class Vocabulary
{
    // Words are in lower case and have no accents. A word that ends in * also counts inside a longer word, which finds
    // plurals, German compounds, and headers that are written without spaces.
    private static readonly (Topic Topic, string Words)[] Entries =
    [
        (
            Topic.Id,
            "id fid gid uid uuid objectid geoid key code codigo cod clave ref reference* referencia* folio "
                + "identifi* kennung tracking"
        ),
        (Topic.Number, "number no nr num nro numero nummer* kundennr* auftragsnr*"),
        (
            Topic.Name,
            "name nombre nome nom bezeichnung* kundenname* label title customer* client* kunde* recipient* "
                + "consignee destinata* empfanger* empfaenger* order pedido commande auftrag* encomenda shipment "
                + "sendung* job stop parada arret place lugar local lieu ort standort* site sitio facility store "
                + "shop tienda loja magasin filiale* company empresa firma societe village* pueblo aldea aldeia "
                + "localidad* localite dorf town commune gemeinde* municipio* comunidad* settlement school escuela "
                + "escola ecole schule clinic*"
        ),
        (Topic.Address, "address* direccion endereco morada adresse* anschrift street calle rua rue strasse*"),
        (Topic.Latitude, "lat latitud* breite breitengrad* geolat gpslat"),
        (Topic.Longitude, "lon lng long longitud* lange laenge langengrad* laengengrad* geolon geolng gpslon gpslng"),
        (Topic.X, "x xcoord* east easting este leste rechtswert ostwert"),
        (Topic.Y, "y ycoord* north northing norte nord hochwert nordwert"),
        (
            Topic.Position,
            "coord* koordinat* gps position posicion posicao location ubicacion localizacao localisation "
                + "geolocation geom geometry geometria geometrie wkt latlng latlon latlong lnglat lonlat"
        ),
        (
            Topic.Start,
            "start* begin* from earliest early ready open opens opening after inicio inicial desde apertura "
                + "abre abertura apos debut ouverture tot von anfang* fruhest* fruehest* offnet oeffnet later "
                + "depois apres despues nach"
        ),
        (
            Topic.End,
            "end ends finish until till latest late due deadline close closes closing before by fin final "
                + "hasta cierre cierra limite fim ate termino fecho fechamento prazo fermeture tard avant bis ende "
                + "endzeit spatest* spaetest* schluss* schliesst earlier antes vor"
        ),
        (
            Topic.Window,
            "window* tw slot timeslot ventana* franja* horario* janela* creneau* fenetre* plage horaire* "
                + "fenster* offnungszeit* oeffnungszeit* opening availability"
        ),
        (Topic.Time, "time times hora horas heure heures zeit* uhr tiempo tempo temps appointment cita termin rdv"),
        (Topic.Date, "date day fecha dia data jour datum* tag liefertag"),
        (
            Topic.Service,
            "servic* servico onsite dwell unload* loading handling visit visita visite atencion atendimento "
                + "descarga dechargement intervention entlade* ablade* standzeit* stoppzeit* haltezeit* verweil* "
                + "aufenthalt* drop dropoff permanencia estancia espera"
        ),
        (Topic.Duration, "duration* duracion duracao duree dauer*"),
        (Topic.Travel, "travel* drive driving transit viaje viagem trayecto trajet fahrt* fahrzeit*"),
        (
            Topic.Record,
            "created creation updated modified placed ordered received booked actual eta estimated delivered "
                + "completed timestamp last creado creacion criado criacao actualizado atualizado cree erstellt "
                + "geandert bestell* erfasst"
        ),
        (Topic.Demand, "demand* bedarf* nachfrage*"),
        (
            Topic.Load,
            "weight* wt mass peso poids gewicht* kg kgs kilo kilos lb lbs tonnes tons toneladas load carga "
                + "ladung quantit* qty cantidad* quantidade* qtd qte menge* anzahl* stuck stueck units unidades "
                + "pieces piezas pcs items pallet* palet* parcel* package* paquete* pacote* paket* colis boxes "
                + "cajas caixas carton* karton* kisten crates bultos cases volume* m3 cbm litres liters litros "
                + "orders size packs drops bags sacks sacos rolls trays containers"
        ),
        (
            Topic.Population,
            "pop pob totpop poptot pobtot popul* poblacion* people persons personas pessoas personnes "
                + "personen habitant* inhabitant* resident* moradores einwohner* bevolkerung* bevoelkerung* "
                + "household* hogares domicilios menages haushalte patients pacientes beneficiar* students alumnos "
                + "inhab hab habs ew pers vecinos families familias familles children users usuarios"
        ),
        (Topic.Total, "total* gesamt* totpop poptot pobtot"),
        (Topic.Radius, "radius* radio raio rayon reach alcance portee reichweite* umkreis*"),
        (Topic.Extension, "extension* extensao ampliacion erweiterung*"),
        (Topic.Mobility, "mobili* movilidad"),
        (Topic.Capacity, "capacit* capacidad* kapazit* payload nutzlast*"),
        (
            Topic.OtherRule,
            "skill* habilidad* competence* qualifikation* priorit* prioridad* vehicle* vehiculo* veiculo* "
                + "vehicule* fahrzeug* driver conductor motorista chauffeur fahrer pickup recogida coleta collecte "
                + "abholung* refrigerat* refrigerad* gekuhlt hazmat break lunch almuerzo almoco pause* penalty "
                + "active activo ativo actif aktiv must mandatory obligat* obrigat* existing existente* existant* "
                + "bestand bestehend* rented hired alquilad* cancel* annul* storn* "
                + "optional opcional facultatif"
        ),
        (
            Topic.Information,
            "zip zipcode postcode postal cp cep plz phone* tel telefon* fax mobile celular handy email "
                + "elevation altitud* alt elev height hohe z area flache superficie year ano annee jahr age house "
                + "hausnummer* floor etage piso accuracy confidence zone zona region district unnamed index row "
                + "note* comment* comentario* observa* remark* bemerkung* description status"
        ),
        (
            Topic.MoneyOrRatio,
            "price* precio* preco* prix preis* value valor valeur wert betrag importe montant revenue cost "
                + "costo coste custo cout kosten eur usd gbp density densidad* densite dichte* rating rank percent "
                + "pct fee charge tarif* share rate ratio"
        ),
        (
            Topic.Depot,
            "depot* deposito almacen armazem bodega warehouse entrepot lager zentrallager hauptlager "
                + "betriebshof base hub dc cedis"
        ),
    ];

    private static readonly string[] Negations = ["not", "no", "nao", "pas", "nicht"];

    // These are also everyday prepositions, so they give a direction only as the last word, as in "Window to".
    private static readonly Dictionary<string, Topic> LastWords = new()
    {
        ["de"] = Topic.Start,
        ["ab"] = Topic.Start,
        ["to"] = Topic.End,
        ["a"] = Topic.End,
    };

    private static readonly (string Word, Topic Topic)[] AllWords =
    [
        .. Entries.SelectMany(entry => entry.Words.Split(' ').Select(word => (word, entry.Topic))),
    ];

    private static readonly ILookup<string, Topic> WholeWords = AllWords.ToLookup(
        entry => entry.Word,
        entry => entry.Topic
    );

    private static readonly (string Stem, Topic Topic)[] Stems =
    [
        .. AllWords.Where(entry => entry.Word.EndsWith('*')).Select(entry => (entry.Word[..^1], entry.Topic)),
    ];

    /// <summary>Returns the topics of normalised words, such as <see cref="Tables.Header.Words"/>.</summary>
    public static Topic FindTopics(string[] words)
    {
        Topic topics = words.Length == 0 ? Topic.None : LastWords.GetValueOrDefault(words[^1]);
        foreach (string word in words)
        {
            topics |= FindTopics(word);
        }

        // "Not before" is the start of a window, and "no later than" is its end.
        const Topic Directions = Topic.Start | Topic.End;
        bool isNegated = words.Intersect(Negations).Any() && (topics & Directions) is Topic.Start or Topic.End;
        return isNegated ? topics ^ Directions : topics;
    }

    public static Topic FindTopics(string word)
    {
        // A header such as POP2020 or lat1 is a word with a number after it.
        string letters = WholeWords.Contains(word) ? word : word.TrimEnd("0123456789".ToCharArray());
        Topic topics = Topic.None;
        foreach (Topic topic in WholeWords[letters])
        {
            topics |= topic;
        }

        foreach ((string stem, Topic topic) in Stems)
        {
            if (letters.Contains(stem, StringComparison.Ordinal))
            {
                topics |= topic;
            }
        }

        return topics;
    }

    public static bool HasAny(this Topic topics, Topic wanted) => (topics & wanted) != Topic.None;
}
