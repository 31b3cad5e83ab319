"""The words of task tables, as data.

Each list has English first, then Spanish, Portuguese, French, German, Italian, Turkish,
Indonesian, Polish, Chinese, Japanese and Korean. Letter case and accents do not matter. `words`
takes off ENDINGS and splits compounds, so neither needs to be listed.
"""

#: By what they mean, the words of headings and labels.
WORDS = {
    "task": """task operation op activity activities act step element job process work item node
        tarea actividad operación elemento paso trabajo nodo  tarefa atividade operação operações
        etapa  tâche activité étape  aufgabe vorgang vorgänge arbeit arbeitsgang schritt tätigkeit
        aktivität prozess  attività operazione operazioni compito lavorazione lavoro fase
        iş işlem görev eleman faaliyet aktivite operasyon adım öğe öğesi  tugas kegiatan aktivitas
        elemen kerja pekerjaan operasi proses  zadanie zadania czynność operacja operacji
        任务 任務 工序 作业 工作 活动 活動 工步 步骤 作業 工程 タスク 要素 작업 공정 활동 요소""",
    "number": """id no nr num number code symbol key ref seq sl sr # n  número código cod clave nro
        nummer kürzel  codice  kod numara sıra  nomor kode  numer lp
        编号 編號 序号 代号 代码 标识号 号 番号 記号 コード 번호 코드 기호""",
    "name": "name nombre nome nom ad adı isim nama nazwa 名称 名稱 名前 名 이름 명칭 명",
    "description": """description desc title descripción descrição désignation libellé intitulé
        beschreibung bezeichnung benennung descrizione açıklama tanım deskripsi uraian opis
        描述 说明 内容 説明 설명 내용""",
    "time": """time duration dur ct smv sam  tiempo duración  tempo duração  temps durée ta
        zeit dauer  durata tempi  süre zaman  waktu durasi lama  czas trwania
        时间 時間 工时 工期 时长 历时 耗时 期間 工数 タイム 시간 기간""",
    "before": """predecessor pred precedence preceding precedent preceded prerequisite depends
        dependency dependencies previous prior antecedent  predecesor precedencia antecesor
        anterior dependencia depende previa  precedência antecessor  prédécesseur antérieur
        antériorité préalable  vorgänger voraussetzung  precedenza precedenze  öncül öncel önceki
        öncelik  pendahulu mendahului sebelumnya prasyarat  poprzednik poprzedzające
        poprzedzająca  紧前 緊前 前置 先行 前序 前工程 선행""",
    "after": """successor succ follower next  sucesor siguiente posterior  sucessor seguinte
        successeur suivant postérieur  nachfolger  successiva successive successivo  ardıl sonraki
        penerus pengikut berikutnya  następnik następne
        紧后 緊後 后续 后置 後続 次工程 후행 후속""",
    "cycle": "cycle ciclo zyklus çevrim siklus cykl cyklu 周期 サイクル 사이클 주기",
    "takt": "takt tact taktu 节拍 節拍 タクト 택트",
    # They do not change what a heading is about.
    "qualifier": """of the in per by on immediate direct standard std average avg mean expected
        estimated est planned target normal processing assembly required most likely desired default
        run  de del la el en estándar promedio medio media esperado estimado estimada inmediato
        inmediata  da do em padrão imediato imediata  du des d l moyen moyenne opératoire
        estimée  der direkt unmittelbar bearbeitung montage soll  di della dell immediati
        standart ortalama  baku standar rata yang langsung  wykonania średni bezpośredni
        标准 標準 平均 持续 预计 加工 生产 所要 직전 표준 평균 소요""",
    # With one of these, a time is not how long the task takes.
    "other time": """start begin end finish early earliest late latest slack float setup idle wait
        waiting lead due date deadline remaining cumulative available overtime crash optimistic
        pessimistic max maximum minimum variance deviation sd es ef ls lf changeover walk walking
        queue down up break  inicio comienzo fin fecha holgura espera optimista pesimista
        preparación acumulado disponible ocioso  término folga preparação  début marge réglage
        attente cumulé  uhrzeit anfang ende puffer rüst warte liege kumuliert  inizio fine attesa
        attrezzaggio  başlangıç bitiş hazırlık bekleme  mulai selesai tunggu persiapan
        rozpoczęcie zakończenie przezbrojenia oczekiwania
        开始 结束 等待 准备 最早 最迟 完成 開始 終了 段取 待ち 시작 종료 완료 대기 준비""",
    # A column with one of these holds neither times nor predecessors.
    "other": """station workstation stage priority rank completion complete progress tool side
        zone  estación  estação posto  poste  stazione
        istasyon  stasiun  stanowisko  工位 工作站 작업장""",
    # A column with one of these may name tasks, but gives them no order.
    "rule": """together apart same with incompatible compatible linked parallel  junto mismo
        avec même  zusammen gleich  insieme  birlikte  bersama  同 동일""",
    "resource": """resource worker operator role crew capacity availability email mail phone
        recurso rol función trabajador operario  função  ressource rôle  rolle kapazität  risorsa
        ruolo  kaynak  peran  zasób  资源 角色 リソース 役割 자원 역할""",
    # With one of these, a column holds no predecessors, and times only if the user says so.
    "amount": """cost price rate weight quantity qty unit pcs pieces  costo coste cantidad peso
        custo quantidade  coût poids  kosten menge gewicht  maliyet  biaya bobot  koszt
        成本 数量 コスト 비용 수량""",
    # What stands under a table beside a number, and is no task.
    "figure": """demand efficiency output shift needed theoretical  demanda eficiencia  eficiência
        demande efficacité  bedarf nachfrage  domanda efficienza  talep verimlilik  permintaan
        efisiensi  popyt wydajność  需求 效率 需要 効率 수요 효율""",
    "parent": "parent padre pai übergeordnet üst induk nadrzędne 父 上级 親 상위",
    "count": "count anzahl sayısı jumlah liczba 个数",
    "lag": "lag delay offset desfase retraso décalage zeitabstand ritardo gecikme 延隔 ラグ",
    "type": "type tipo typ tür tipe 类型 種類 유형",
    "outline": """outline indent esquema tópicos estrutura hiérarchique gliederung struttura anahat
        kerangka konspektu 大纲 大綱 アウトライン 개요 wbs edt eap psp spp""",
    "level": "level nivel nível niveau ebene livello düzey seviye tingkat poziom 级别 レベル 수준",
    "total": """total subtotal sum grand overall suma soma somme summe zwischensumme gesamt
        insgesamt totale somma  toplam genel jumlah razem ogółem łącznie
        合计 总计 总和 小计 总 合計 総計 小計 計 합계 총계 소계 총""",
    "remark": """note remark comment source legend nota observación observações fuente remarque
        hinweis bemerkung anmerkung quelle not catatan keterangan uwaga uwagi 备注 注 備考 비고""",
    # The name of a sheet of arcs.
    "link": """arc edge link relation relationship arco relación relações lien kante beziehung
        archi ilişki relasi relacje 关系 関係 관계""",
}

#: The labels of such figures that are made of other words.
STATISTICS = """average mean median max maximum minimum available_time average_time promedio média
    moyenne mittelwert durchschnitt ortalama rata_rata średnia 平均 평균"""

#: What an export calls a row that stands for those under it.
SUMMARY = """summary summary_task resumen resumo récapitulative sammelvorgang riepilogo özet
    ringkasan sumaryczne 摘要 サマリー 요약"""

#: Phrases that say which way a column's links point, though none of their words does alone.
PHRASES = {
    "predecessors": """blocked_by waits_for waits_on wait_for waiting_for waiting_on comes_from
        espera_a bloqueada_por bloqueado_por bloqué_par folgt_auf wartet_auf hängt_ab_von setelah
        zależy_od""",
    "successors": """blocks blocking unlocks enables dependents required_by needed_by leads_to
        feeds bloquea bloque blockiert""",
}

#: Words that put a task in order within a sentence, besides those of "before" and "after".
ORDER = """after before follows once until después antes depois após après avant nach vor dopo prima
    sonra önce setelah sebelum przed po folgt vorher danach dann then link links needs requires"""

#: The words of a column that numbers a routing's steps, that may do so, and that names stations.
SEQUENCE = """seq sequence order step position pos secuencia orden paso sequência ordem séquence
    ordre sequenz étape folge reihenfolge arbeitsfolge schritt sequenza ordine sıra urutan
    kolejność 顺序 順序 順番 순서"""
STAGE = "stage phase rank etapa fase stufe aşama tahap 阶段"
STATION = "station workstation estación estação posto poste stazione istasyon stasiun 工位 工作站"

#: A column with one of these may name the whole that a task is a part of.
OWNER = "owner belongs part group routing assembly phase gehört gruppe grupo groupe gruppo"

#: Of the words for other times, those for a time that may be a further part of a task's own.
ADDED_TIME = """setup wait waiting changeover walk walking queue espera preparación preparação
    réglage attente rüst warte liege attesa attrezzaggio hazırlık bekleme tunggu persiapan
    przezbrojenia oczekiwania 等待 准备 段取 待ち 대기 준비
    move travel transport cure drying traslado gehen laufweg 歩行 步行"""

#: The headings of an arc's two ends.
FROM = "from source tail i before de desde origen origem von da dari od 从 起点 前 から"
TO = "to target head j after a à hasta destino para vers nach ke do 到 终点 後 后 まで"

#: The units of time, by their symbol.
UNITS = {
    "ms": "ms",
    "s": """s sec secs second seconds seg segundo segundos seconde secondes sek seks sekunde
        sekunden secondi sn saniye detik dtk sekundy 秒 초""",
    "min": """min mins minute minutes minuto minutos minuten minuti dk dakika menit minuty
        分钟 分 분""",
    "h": "h hr hrs hour hours hora horas heure heures stunde stunden ore saat jam godz 小时",
    "d": """d dy dys day days día días jour jours jr jrs tag tage tagen giorno giorni gg gün hari
        dzień dni dn 天 工作日 个工作日 日 日間 일""",
    "w": "wk wks week weeks semana semanas semaine semaines woche wochen hafta minggu 周 週",
    "month": "mon mons month months mes meses mois monat monate mesi bulan",
    "tmu": "tmu",
}

#: Units that are known only after a number. In a heading, `j` is more often an index.
UNITS_AFTER_NUMBERS = {"j": "d"}

#: What may follow a word without changing it: plurals, genders, cases.
ENDINGS = "s es e en n er a as o os i si ler lar leri ları u ü"

#: What a cell of predecessors or successors may hold for none.
NOTHING = """no start end ninguno ninguna inicio fin nenhum nenhuma fim aucun aucune néant ende
    nessuno nessuna yok tidak_ada brak 无 無 なし 없음"""

#: The words between two names in such a cell, besides `and` and `or`.
JOINTS = {
    "and": "y e et und ve dan i oraz 和 と 및",
    "or": "o ou oder veya atau lub 或 または 또는",
}

#: How project planners write a link from finish to start, and the other types.
PLAIN_LINKS = "FS FC TI FD EA FI ZR"
OTHER_LINKS = "SS FF SF CC CF II TT IT DD DF AA EE AE IF RR ZZ RZ"
